"""`amsim init`: commented example scenarios, for a country or with a copy of the pack to edit."""

from datetime import date
from pathlib import Path

import pandas as pd

from amsim.files import claimed, write_text
from amsim.inputs.packs.files import BUNDLED, DEFAULT_PACK, PARTS
from amsim.report.workbook import write_workbook

_STARTER = BUNDLED / "starter"


def init(folder: Path, excel: bool, country: str | None) -> list[str]:
    """A country's files have no copy of the pack unless it is asked for, since its figures are another country's."""
    pack, data, year = BUNDLED / DEFAULT_PACK, "data.xlsx" if excel else "data", date.today().year + 1
    texts = {path.name: path.read_text(encoding="utf-8") for path in sorted(_STARTER.glob("*.toml"))}
    for_a_country = texts.pop("country.toml")
    if country:
        own_data, years = 'data = "data"\n' if excel else "", {"first": year, "full": year + 3, "last": year + 4}
        texts["baseline.toml"] = for_a_country.format(country=country, data=own_data, **years)
    with claimed(folder):
        for name, text in texts.items():
            write_text(folder / name, text.replace('data = "data"', f'data = "{data}"'))
        if excel:
            write_workbook(folder / data, {name: pd.read_csv(pack / f"{name}.csv") for name in PARTS})
            write_text(folder / "SOURCES.md", (pack / "README.md").read_text(encoding="utf-8"))
        elif not country:
            for path in sorted(pack.glob("*.*")):
                write_text(folder / data / path.name, path.read_text(encoding="utf-8"))
    written = f"for {country}, {year}-{year + 4}," if country else f"and an editable copy of the data ({data})"
    return [f"Wrote example scenarios {written} to {folder}.", f'Next: amsim "{folder / "alt1.toml"}"']
