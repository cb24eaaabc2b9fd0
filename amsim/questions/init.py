"""`amsim init`: commented example scenarios, with a copy of the pack to edit."""

from pathlib import Path

import pandas as pd

from amsim.files import claimed, write_text
from amsim.inputs.packs.files import BUNDLED, DEFAULT_PACK, PARTS
from amsim.report.workbook import write_workbook


def init(folder: Path, excel: bool) -> list[str]:
    pack, data = BUNDLED / DEFAULT_PACK, "data.xlsx" if excel else "data"
    with claimed(folder):
        for path in sorted((BUNDLED / "starter").glob("*.toml")):
            write_text(
                folder / path.name, path.read_text(encoding="utf-8").replace('data = "data"', f'data = "{data}"')
            )
        if excel:
            write_workbook(folder / data, {name: pd.read_csv(pack / f"{name}.csv") for name in PARTS})
        for path in (pack / "README.md",) if excel else sorted(pack.glob("*.*")):
            write_text(folder / ("SOURCES.md" if excel else f"data/{path.name}"), path.read_text(encoding="utf-8"))
    return [
        f"Wrote example scenarios and an editable copy of the data ({data}) to {folder}.",
        f'Next: amsim "{folder / "alt1.toml"}"',
    ]
