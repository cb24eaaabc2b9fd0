"""Pictures of many places."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps, patheffects
from matplotlib.collections import PathCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from shapely.geometry.polygon import orient

from amsim.inputs.formats.maps import Area
from amsim.report.style import COLOURS, canvas, short, styled

_MOST_NAMED, _LOG_FROM_RATIO = 40, 20


def _outline(area: Area) -> Path:
    """A hole is left unfilled only if it winds against its outline, which files do not always see to."""
    rings = shapely.get_rings([orient(polygon) for polygon in area.shape.geoms])
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


@styled
def map_of(areas: Sequence[Area], values: Mapping[str, float], title: str, unit: str) -> Figure:
    figure, axes = canvas(title, "", "", height=5, width=6.5)
    shown, outlines = np.array([values.get(area.place or "", np.nan) for area in areas]), list(map(_outline, areas))
    low, high = min(values.values()), max(values.values())
    logarithmic = low > 0 and high > _LOG_FROM_RATIO * low
    shapes = PathCollection(
        outlines,
        array=shown,
        cmap=colormaps["viridis"].with_extremes(bad="#dddddd"),
        norm=LogNorm(low, high) if logarithmic else Normalize(min(low, 0), high or 1),
        edgecolor="white",
        linewidth=0.6 if len(areas) <= _MOST_NAMED else 0.15,
        rasterized=sum(len(each.vertices) for each in outlines) > 20_000,  # type: ignore[arg-type, misc]
    )
    axes.add_collection(shapes, autolim=False)
    points = np.concatenate([each.vertices for each in outlines])
    axes.update_datalim(points)
    axes.autoscale_view()
    in_degrees = np.abs(points[:, 1]).max() <= 90
    axes.set_aspect(1 / max(np.cos(np.radians(points[:, 1].mean())), 0.2) if in_degrees else 1)
    axes.set_axis_off()
    bar = figure.colorbar(shapes, label=unit, shrink=0.7, ticks=LogLocator(subs=(1, 2, 5)) if logarithmic else None)
    bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    halo = [patheffects.withStroke(linewidth=2, foreground="white")]
    for area in areas if len(areas) <= _MOST_NAMED else ():
        x, y = max(area.shape.geoms, key=shapely.area).representative_point().coords[0]
        axes.text(x, y, short(area.place or area.name, 18), fontsize=7, ha="center", va="center", path_effects=halo)
    return figure


@styled
def ranking(table: pd.DataFrame, title: str, unit: str) -> Figure:
    """`table` is by place, in order, with a summary's columns."""
    drawn = table.lower.notna().any()
    across = f"{unit} (bars: {'95% of draws' if drawn else '95% simulation error'})"
    figure, axes = canvas(title, across, "", height=1.3 + 0.22 * len(table), width=5.5)
    spread = 1.96 * table.mc_error.fillna(0)
    low, high = (table.lower, table.upper) if drawn else (table.value - spread, table.value + spread)
    axes.hlines(range(len(table)), low, high, color=COLOURS[1])
    axes.plot(table.value, range(len(table)), "o", color=COLOURS[1])
    axes.set_yticks(range(len(table)), [short(name) for name in table.index], fontsize=9)
    axes.set(xlim=(0, None), ylim=(len(table) - 0.5, -0.5))
    return figure
