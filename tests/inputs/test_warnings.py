"""Figures that are accepted but improbable, and keys that do nothing, are used with a warning."""

import re
from pathlib import Path

import pytest
from helpers import SCENARIOS, load, replaced, run, table

import amsim
from amsim.inputs import plausible
from amsim.inputs.packs.files import PARTS, default_pack
from amsim.inputs.scenarios.keys import all_keys, known_keys

SHOCK = {"start": "2023-01-01", "end": "2023-03-01"}


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("survey.under_five_mortality", 1.8, "per 10,000 children a day, as in a SMART survey, write 280."),
        ("survey.sam_prevalence", 0.8, "a percentage, write 0.008."),
        ("survey.births", 55, "in thousands, write 55000."),
        ("interventions.sqlns.coverage", "0.9%", "write 0.9."),
        ("parameters.sam_treatment.recovery_days", 7, "in weeks, write 49."),
        ("parameters.sam_treatment.unit_cost", {"value": 8000, "lower": 7000, "upper": 9000}, "US dollars"),
        ("parameters.sqlns.mam_onset_rr", 0.18, "a reduction, write 0.82."),
        ("parameters.sqlns", {"from_months": 0.5}, "in years, write 6."),
        ("parameters.mms.grams", 0.045, "in kilograms, write 45."),
        ("shocks.drought", SHOCK | {"onset": 30}, "a rise in percent, write 1.3."),
        ("seasons.onset", [50] + [1] * 11, "times the year's mean"),
        ("economics.thresholds", [1, 3], "GDP per head"),
        ("economics.discount_rate", 0.3, "write 0.03."),
        ("clinics.delivery_sachets", 15, "in cartons of 150, write 2250."),
    ],
)
def test_an_implausible_figure_is_named_with_its_likely_unit(caplog, key, value, words):
    warning, *_ = load({key: value}, engine="simpy").warnings
    assert key in warning and words in warning and warning in caplog.text


def test_a_death_rate_below_the_limit_is_refused_with_both_readings():
    with pytest.raises(amsim.InputError, match=r"per 10,000 children a day.* write 136\. .* write 800"):
        load({"survey.under_five_mortality": 0.8})


@pytest.mark.parametrize(
    ("name", "factor", "words"),
    [
        ("wasting_rates", 1 / 365.25, "per day"),
        ("incidence", 1 / 365.25, "per day"),
        ("mortality", 1 / 365.25, "per day"),
        ("births", 1e-5, "in thousands"),
        ("life_expectancy", 0.1, "30 to 100 years"),
    ],
)
def test_a_table_in_the_wrong_unit(name, factor, words):
    rows = table(name).assign(lower=None, upper=None, value=lambda rows: rows.value * factor)
    warning, *_ = load(replaced(**{name: rows})).warnings
    assert warning.startswith(f"{name}.csv") and words in warning


def test_every_figure_has_a_range_and_the_bundled_ones_lie_in_theirs():
    words = ("ages", "place", "method", "effect", "targeted", "months", "start", "end", "until")
    words += ("title", "priced_by", "only", "includes", "slows_recovery", "definition", "admit", "discharge")
    tree = list(all_keys(known_keys()))
    leaves = [key for key in tree if "." in key and not any(other.startswith(f"{key}.") for other in tree)]
    for key in leaves:
        if not key.startswith(("tables.", "groups.")) and key.split(".")[-1] not in words:
            assert plausible.plausible_range(key)
    for name, given in default_pack().parameters.items():
        assert not plausible.plausible_range(f"parameters.{name}").doubt(given.value), name
    assert load(replaced(**{name: table(name) for name in PARTS})).warnings == ()
    assert [path for path in SCENARIOS.rglob("*.toml") if amsim.load(path).warnings] == [SCENARIOS / "projected.toml"]


def test_an_implausible_solved_rate_is_told_before_the_run_and_with_the_answer(caplog):
    survey = {"ages": "0-59", "wasting_prevalence": 0.023, "sam_prevalence": 0.016}
    results = run({"survey": survey, "calibration.method": "recovery"})
    seen = results.validation.query("label == 'inc_rate_sam' and held_to == 'prediction'").expected.max().round(2)
    for text in (caplog.text, " ".join(repr(results).split()), results.report()):
        assert float(re.search(r"inc_rate_sam \(mam to sam; male, 1-5_months\) is ([\d.]+)", text)[1]) == pytest.approx(
            seen
        )


@pytest.mark.parametrize(
    ("file", "changes", "words"),
    [
        (None, {"run.start": "2026-01-01", "run.end": "2030-12-31"}, "is the default and starts before the run"),
        ("alt1.toml", {"run.start": "2026-01-01"}, "the run starts at full coverage"),
        ("alt1.toml", {"run.start": "2024-01-01"}, "the run starts part of the way up"),
        (None, {"run.start": "2015-01-01", "run.end": "2019-12-31"}, "starts after the run ends"),
        (None, {"run.start": "2026-01-01", "scale_up.start": "2024-01-01"}, None),
    ],
)
def test_a_scale_up_that_misses_the_run(file, changes, words):
    warnings = load(changes | {"interventions.sqlns.coverage": 0.9}, file).warnings
    assert words in warnings[0] if words else warnings == ()


def test_a_location_that_selects_nothing_does_not_rename_ethiopia():
    results = run({"location": "Kenya"}, "alt1.toml")
    assert repr(results).startswith("Ethiopia, 2022-2026.") and "'Kenya' selected nothing" in repr(results)
    assert load({"location": "Ethiopia"}).warnings == ()
    Path("own.csv").write_text("location,sex,value\nKenya,both,1500000\nMali,both,900000")
    scenario = load({"location": "kenya", "tables.births": "own.csv"})
    assert scenario.warnings == () and scenario.place == "Kenya (with Ethiopia's figures where it has none)"
