"""Sections as one self-contained HTML page."""

import base64
from collections.abc import Callable, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from amsim.report.content import Section, numeric_columns
from amsim.report.style import rendered, settle_layout


def _image(draw: Callable[[], Figure]) -> dict[str, object]:
    figure = draw()
    settle_layout(figure)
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
