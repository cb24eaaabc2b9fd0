"""A finished run, in Python."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from attrs import frozen
from matplotlib.figure import Figure

from amsim.analysis import economics
from amsim.errors import InputError, suggest
from amsim.files import claimed
from amsim.inputs.scenarios.layers import read_layer
from amsim.report.headline import headline_table, printed_answer
from amsim.report.page import page
from amsim.report.pictures import pictures
from amsim.report.sections import months_and_clinics, sections
from amsim.report.terminal import as_text
from amsim.report.terms import place_of, settings_of, span_of
from amsim.report.workbook import write_workbook
from amsim.study.folder import Findings, read_folder, write_folder

REPORT = "report.html"


@frozen(eq=False, repr=False)
class Results(Findings):
    """Each of `tables` is also an attribute, such as `summary` or `person_time`, and is a DataFrame."""

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name == "tables" or name not in self.tables:
            raise AttributeError(
                f"These results have no '{name}'." + ("" if name == "tables" else f" {suggest(name, self.tables)}")
            )
        return self.tables[name]

    def __dir__(self) -> list[str]:
        return [*object.__dir__(self), *self.tables]

    def __repr__(self) -> str:
        return as_text([printed_answer(self), *months_and_clinics(self)])

    def _repr_html_(self) -> str:
        cells = headline_table(self).replace("\n", " ", regex=True)
        return f"{cells.to_html(index=False, border=0)}<p>Totals are undiscounted.</p>"

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write a run folder, report included. The folder must be new or empty."""
        with claimed(Path(folder)):
            write_folder(Path(folder), self, {REPORT: self.report()})
        return Path(folder)

    def report(self) -> str:
        """The text of report.html."""
        names = [scenario["name"] for scenario in self.manifest["scenarios"]]
        return page(f"{place_of(self)}, {span_of(self)}: acute malnutrition under {', '.join(names)}", sections(self))

    def plot(self, name: str = "sam") -> Figure:
        """A picture, as a Matplotlib figure. `plots` lists them."""
        found = pictures(self)
        if name not in found:
            raise InputError(f"These results have no plot '{name}'. {suggest(name, found)}")
        return found[name]()

    @property
    def plots(self) -> list[str]:
        return list(pictures(self))

    def to_excel(self, path: str | os.PathLike[str]) -> None:
        """Write every table to one workbook."""
        write_workbook(Path(path), self.tables)

    def economics(
        self, effect: str | None = None, discount_rate: float | None = None, thresholds: Sequence[float] | None = None
    ) -> dict[str, pd.DataFrame]:
        """The tables `frontier` and `net_benefit` on other terms than the scenario's, without running again."""
        given = {"effect": effect, "discount_rate": discount_rate, "thresholds": thresholds}
        layer = read_layer(
            {"economics": {key: it for key, it in given.items() if it is not None}}, "economics()", Path()
        )
        terms = settings_of(self)["economics"]
        if effect not in (None, terms["effect"]):
            terms = terms | {"thresholds": ()}  # they are prices of the other effect
        return economics.economic_tables(self.tables["draws"], **terms | {key[1]: it for key, (it, _) in layer.items()})


def read(folder: str | os.PathLike[str]) -> Results:
    """Open a finished run folder."""
    findings = read_folder(Path(folder))
    return Results(findings.tables, findings.manifest)
