"""Whatever a file holds, it either loads or raises the one input error."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from helpers import PACK, sized
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import amsim
from amsim.inputs.packs.files import PARTS, default_pack
from amsim.inputs.packs.parameters import range_of
from amsim.inputs.scenarios.keys import all_keys, known_keys
from amsim.model.machinery.records import as_numbers
from amsim.questions.preparation import prepared

seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
scalars = st.one_of(
    st.floats(), st.floats(0, 1), st.integers(-5, 2**62), st.booleans(), st.text(max_size=12), st.dates(), st.times()
)
values = st.one_of(scalars, st.lists(scalars, max_size=12), st.dictionaries(st.text(max_size=6), scalars, max_size=3))
cells = st.one_of(
    st.text(max_size=8), st.floats().map(str), st.sampled_from(["", "0", "both", "<5 years", "all", "2020", "50%", '"'])
)


def loads_or_is_refused(*arguments):
    with contextlib.suppress(amsim.InputError):
        assert amsim.load(*arguments).run.children > 0


@settings(seeded, max_examples=400)
@given(st.dictionaries(st.sampled_from(sorted(all_keys(known_keys()))), values, max_size=3))
@pytest.mark.slow
def test_any_keys_and_values(keys):
    Path("any.toml").write_text(tomli_w.dumps(keys), encoding="utf-8")
    loads_or_is_refused("any.toml")


@settings(seeded, max_examples=150)
@given(st.binary(max_size=200) | st.text(max_size=200).map(str.encode), st.sampled_from(PARTS))
@pytest.mark.slow
def test_any_bytes(data, name):
    Path("any").write_bytes(data)
    loads_or_is_refused("any")
    loads_or_is_refused(None, {f"tables.{name}": "any"})


@settings(seeded, max_examples=400)
@given(
    st.sampled_from(PARTS),
    st.lists(st.tuples(st.integers(0, 200), st.integers(0, 12), cells | st.none()), min_size=1, max_size=3),
)
@pytest.mark.slow
def test_any_damage_to_a_table(name, edits):
    rows = [line.split(",") for line in (PACK / f"{name}.csv").read_text().splitlines()]
    for row, column, text in edits:
        own = rows[row % len(rows)]
        own[column % len(own) : column % len(own) + 1] = [] if text is None and len(own) > 1 else [text or ""]
    Path("any.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    loads_or_is_refused(None, {f"tables.{name}": "any.csv"})


def calibrated_or_refused(changes):
    try:
        world = prepared(amsim.load(set=changes))[1]
    except amsim.InputError as error:
        assert len(str(error)) > 60
        return None
    assert np.isfinite(as_numbers(world.rates)).all()
    return world


@settings(seeded, max_examples=sized(80, 40))
@given(st.data())
@pytest.mark.slow
def test_any_parameters_in_range_calibrate_or_are_refused(data):
    names = data.draw(st.lists(st.sampled_from(sorted(default_pack().parameters)), min_size=1, max_size=4))
    calibrated_or_refused({f"parameters.{name}": data.draw(st.floats(*range_of(name))) for name in names})


@settings(seeded, max_examples=sized(50, 25))
@given(st.floats(0.0001, 0.9), st.floats(0.01, 0.99), st.floats(0.0001, 0.95), st.floats(1, 500))
@pytest.mark.slow
def test_any_survey_calibrates_or_is_refused_with_its_reason(wasting, severe, stunting, mortality):
    survey = {"wasting_prevalence": wasting, "sam_prevalence": wasting * severe, "stunting_prevalence": stunting}
    calibrated_or_refused({"survey": survey | {"under_five_mortality": mortality}})


@pytest.mark.parametrize("wasting", [0.01, 0.05, 0.15, 0.3])
@pytest.mark.parametrize("severe", [0.02, 0.2, 0.4])
@pytest.mark.parametrize("method", ["incidence", "recovery"])
def test_the_real_range_of_surveys_calibrates(wasting, severe, method):
    survey = {"wasting_prevalence": wasting, "sam_prevalence": wasting * severe}
    world = calibrated_or_refused({"survey": survey, "calibration.method": method})
    years = world.solution.years[0, :, 3:].sum(axis=(0, 1))
    assert [years[2:].sum(), years[4]] / years.sum() == pytest.approx([wasting, wasting * severe], rel=2e-3)
    kept = world.rates["recovery"] == pytest.approx(calibrated_or_refused({}).rates["recovery"], rel=1e-3)
    assert kept == (method == "recovery")
