"""`amsim lives`: the event log of many children, for survival analyses."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from amsim.calibration.world import world_of_draw
from amsim.engines.event_log import ADMISSION, DEATH, EVENTS, LADDER_EVENTS, Log, in_lots, log_lives
from amsim.engines.sizes import sizes_of
from amsim.errors import InputError, reading
from amsim.files import writing
from amsim.inputs import fields, limits
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import MEASURES, SEXES, STUNTING, TREATED, TREATMENTS, WASTING, Array, Treatment, Wasting
from amsim.model.parameters import Model
from amsim.model.registry.cell import new_registry
from amsim.questions.preparation import prepared

_SUBSTATE_OF_LEVEL = np.array([0, 0, 1, 2, 0])


def lives(scenario: Scenario, children: int | None = None, *, draw: int = 0) -> pd.DataFrame:
    """Whole lives under a scenario, from birth: a row for each event, with the state that it leaves the child in.

    They are the run's own children, by default all of them, or else the first `children`. The inputs are the central
    values, or those of one `draw`.
    """
    return pd.concat(_tables(scenario, children, draw), ignore_index=True)


def write_lives(scenario: Scenario, children: int | None, path: Path) -> int:
    """Stream the log to a CSV or Parquet file, and return its number of rows."""
    import pyarrow
    import pyarrow.csv
    import pyarrow.parquet

    if path.exists() or path.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"--out {path}: name a new file that ends in .csv or .parquet.")
    parts = (pyarrow.Table.from_pandas(table, preserve_index=False) for table in _tables(scenario, children, 0))
    first, kind = next(parts), pyarrow.csv.CSVWriter if path.suffix.lower() == ".csv" else pyarrow.parquet.ParquetWriter
    count = 0
    with writing(path) as partial, kind(str(partial), first.schema) as file:
        for part in chain([first], parts):
            file.write_table(part)
            count += len(part)
    return count


def _tables(scenario: Scenario, children: int | None, draw: int) -> Iterator[pd.DataFrame]:
    if not isinstance(scenario, Scenario):
        raise InputError("lives needs a scenario. Make one with amsim.load(FILE).")
    if scenario.clinics:
        raise InputError(f"{scenario.file}: with [clinics] a life depends on other children. Remove it to list lives.")
    if scenario.run.engine == "timestep":
        raise InputError(f'{scenario.file}: lives are made of events, not steps. Set run.engine = "compiled".')
    count, draw = _whole("children", children, 1, 10 * limits.CHILDREN), _whole("draw", draw, 0, limits.DRAWS)
    compared, world = prepared(scenario)
    world = world_of_draw(compared, draw, world)
    model = world.model(compared[-1])
    registry = new_registry(model)
    for numbers in in_lots(count or world.lives):
        log = log_lives(model, registry, numbers)
        yield _with_sizes(model, log) if model.constants[0].ladder.in_use else _table(log, EVENTS)


def _whole(name: str, value: object, low: int, high: int) -> int:
    """0 for None."""
    with reading(name, "lives"):
        return 0 if value is None else int(fields.whole(low, high)(value))


def _named(codes: Array, labels: tuple[str, ...]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, labels)


def _with_sizes(model: Model, log: Log) -> pd.DataFrame:
    """The growth model's. The event that ends a course names its programme too."""
    sizes = sizes_of(model.constants, log, np.arange(len(log)), log["age"], errors=False, weighs=True)
    in_a_programme = (log["treatment"] > Treatment.UNTREATED) | (log["event"] >= ADMISSION)
    return _table(log, LADDER_EVENTS).assign(
        **{name: sizes[:, MEASURES.index(name)] for name in ("whz", "haz", "waz", "muac", "weight_kg")},
        programme=_named(np.where(in_a_programme, log["care"] + 1, 0), ("", *TREATED)),
    )


def _table(log: Log, events: tuple[str, ...]) -> pd.DataFrame:
    treatable = (log["wasting"] >= Wasting.MAM) | (log["treatment"] > Treatment.UNTREATED)
    return pd.DataFrame(
        {
            "child": log["child"],
            "sex": _named(log["sex"], SEXES),
            "birth_grams": log["birth_grams"],
            "time": log["time"],
            "age": log["age"],
            "event": _named(log["event"], events),
            "wasting": _named(log["wasting"], WASTING),
            "substate": _named(_SUBSTATE_OF_LEVEL[log["level"]], ("", "better", "worse")),
            "treatment": _named(np.where(treatable, log["treatment"] + 1, 0), ("", *TREATMENTS)),
            "stunting": _named(log["stunting"], STUNTING),
            "alive": log["event"] != DEATH,
            "cumulative_death_hazard": log["cumulative_death_hazard"],
        }
    )
