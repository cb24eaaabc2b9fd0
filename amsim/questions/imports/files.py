"""What every importer makes."""

import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from attrs import field, frozen

from amsim.errors import InputError
from amsim.files import write_text
from amsim.inputs.packs.draws import central
from amsim.inputs.packs.files import default_pack, with_tables
from amsim.inputs.packs.pack import Pack
from amsim.inputs.packs.rescaling import person_years_in
from amsim.inputs.scenarios.loading import draft_of, told
from amsim.inputs.scenarios.writing import as_toml

SCENARIO = "scenario.toml"
TODAY = """
# Today's coverage and prices are still Ethiopia's. Set your own like this.
# [parameters.sam_treatment]
# coverage = 0.3
"""
_WHAT_TO_TRY = """
# To ask what more treatment would do, remove the # from these lines.
# [interventions.sam_treatment]
# coverage = 0.9
"""


@frozen(eq=False)
class Imported:
    files: dict[str, str]  # the text of a scenario and of its tables, by name
    said: list[str]
    tables: dict[str, pd.DataFrame] = field(factory=dict)  # any others


def scenario_text(origin: str, keys: Mapping[str, Any], hints: str) -> str:
    return f"# {origin}\n{as_toml({'format': 1, **keys})}{hints}{_WHAT_TO_TRY}"


def read_back(files: Mapping[str, str], source: object) -> Pack:
    """So that none is kept that cannot be used."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in files.items():
            write_text(Path(scratch, name), text)
        try:
            tables = {Path(name).stem: Path(scratch, name) for name in files if name != SCENARIO}
            if tables:
                return with_tables(default_pack(), tables, None)
            return told(draft_of(None, None, {}).under(tomllib.loads(files[SCENARIO]), SCENARIO).built(SCENARIO)).pack
        except InputError as error:
            found = "\n".join(str(it.at(source=Path(it.source).name)) for it in error.problems)
            raise InputError(f"{source} gives figures that cannot be used. {found}") from None


def births_for(under_fives: float, pack: Pack, year: int) -> int:
    """Those that would keep up a population of this size, each year."""
    values = central(pack)
    return max(round(under_fives * values.at("births", year).sum() / person_years_in(values, year).sum()), 1)
