"""Sections as one self-contained HTML page."""

import base64
from collections.abc import Callable, Sequence
from functools import cache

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


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("amsim.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.globals |= {"image": _image, "numeric": numeric_columns}
    return templates


def page(title: str, sections: Sequence[Section]) -> str:
    return _templates().get_template("page.html").render(title=title, sections=sections, untitled=True)


def fragment(sections: Sequence[Section]) -> str:
    """For a page of another's making, which must have the `style`."""
    return _templates().get_template("sections.html").render(sections=sections, untitled=False)


def style() -> str:
    return _templates().get_template("sections.css").render()
