"""What there is to show, apart from whether it goes to a terminal or a page."""

from collections.abc import Callable

import pandas as pd
from attrs import field, frozen
from matplotlib.figure import Figure


@frozen(eq=False)
class Section:
    """Its tables hold text, ready to read."""

    title: str
    paragraphs: list[str] = field(factory=list)
    tables: list[pd.DataFrame] = field(factory=list)
    figures: dict[str, Callable[[], Figure]] = field(factory=dict)
    notes: list[str] = field(factory=list)
    folded: dict[str, pd.DataFrame] = field(factory=dict)  # long tables, shown on request and on a page only


@frozen(eq=False)
class Answer:
    """The reply of a command that asks one question. Its tables hold numbers, for saving."""

    title: str
    sections: list[Section]
    tables: dict[str, pd.DataFrame]
