"""Sections as one self-contained HTML page."""

import base64
import re
from collections.abc import Callable, Sequence

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from amsim.report.content import Section
from amsim.report.style import rendered


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    """Which columns are figures, and so are set to the right."""
    return [
        place > 0
        and sum(bool(re.match(r"[-+]?\d\S*( \S+)?($|\n)|-$", cell)) for cell in table.iloc[:, place]) > len(table) / 2
        for place in range(table.shape[1])
    ]


def _image(draw: Callable[[], Figure]) -> dict[str, object]:
    figure = draw()
    data = base64.b64encode(rendered(figure, "svg")).decode()
    return {
        "source": f"data:image/svg+xml;base64,{data}",
        "title": figure.get_suptitle(),
        "wide": figure.get_figwidth() > 6,
    }


def page(title: str, sections: Sequence[Section]) -> str:
    templates = Environment(
        loader=PackageLoader("amsim.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return templates.get_template("page.html").render(
        title=title, sections=sections, image=_image, numeric=numeric_columns
    )
