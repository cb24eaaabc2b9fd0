import numpy as np
import pytest
from helpers import (
    COUNT_TABLES,
    FROM_THE_START,
    STANDARD_ERRORS,
    agrees,
    lives,
    load,
    measure,
    plain_world,
    rate_agrees,
    rows_of,
    run,
    same_tables,
    validates,
)

LEAN = [0.5, 0.5, 0.5, 1, 2, 3, 3, 2, 1, 0.5, 0.5, 0.5]
DROUGHT = {"shocks.drought": {"start": "2024-03-01", "end": "2024-08-31", "onset": 2}}


def test_flat_seasons_and_no_spread_reproduce_the_default():
    default = run(file="alt5.toml")
    same_tables(run({"vulnerability": {"spread": 0, "stunting_correlation": 0.5}}, "alt5.toml"), default)
    flat = run({"seasons.onset": [3] * 12, "seasons.lri": [1] * 12}, "alt5.toml")
    same_tables(flat, default, ["transitions"])
    same_tables(flat, default, COUNT_TABLES, exactly=False)


@pytest.mark.parametrize(
    "changes",
    [{"seasons": {"onset": LEAN, "diarrhea": LEAN}}, {"vulnerability": {"spread": 1, "stunting_correlation": 0.8}}],
)
@pytest.mark.slow
def test_the_baseline_is_still_calibrated(changes):
    validates(run(changes, children=200_000))


def test_each_month_has_its_multiplier_and_a_shock_its_dates():
    world = plain_world({"inc_rate_mild": 2, "rem_rate_mild": 6})
    _, (_, cells) = lives(load(world | DROUGHT | {"seasons.onset": LEAN}, children=20_000))
    days = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    expected = np.tile(2 * np.array(LEAN) / np.average(LEAN, weights=days), 5)
    expected[26:32] *= 2
    rate_agrees(cells["moves"][..., 0, 1].sum(axis=(1, 2)), cells["years"][..., 0, :].sum(axis=(1, 2, 3)), expected)


@pytest.mark.slow
def test_a_shock_strikes_baseline_and_scenario_alike_and_months_add_up():
    calm, struck = (run(changes, "alt1.toml", children=20_000) for changes in ({}, DROUGHT))
    for name in ("baseline", "alt1"):
        assert measure(struck, "sam_cases", name, 2023).value == pytest.approx(
            measure(calm, "sam_cases", name, 2023).value
        )
        assert measure(struck, "sam_cases", name, 2024).value > 1.5 * measure(calm, "sam_cases", name, 2024).value
    months = struck.monthly.query("scenario == 'alt1' and measure == 'sam_cases'")
    assert months.value.sum() == pytest.approx(measure(struck, "sam_cases", "alt1").value)
    assert tuple(months.loc[months.value.idxmax(), ["year", "month"]]) in ((2024, 7), (2024, 8))
    validates(struck)
    assert "caseload" in struck.plots


@pytest.mark.parametrize(("name", "index"), [("sam_treatment", 1), ("sqlns", 2), ("mms", 4)])
def test_an_intervention_keeps_to_its_months(name, index):
    changes = {f"interventions.{name}": {"coverage": 1, "months": ["Jun", 7]}, f"parameters.{name}.coverage": 0}
    _, (_, cells) = lives(load(changes | FROM_THE_START))
    reached, eligible = (
        cells[field][..., index].reshape(5, 12, -1).sum(axis=(0, 2)) for field in ("reached", "eligible")
    )
    assert list(reached / eligible) == [0] * 5 + [1, 1] + [0] * 5


@pytest.mark.slow
def test_vulnerability_has_its_spread_and_correlation_and_brings_relapse():
    (children, _), _ = lives(load({"vulnerability": {"spread": 0.7, "stunting_correlation": 0.6}}, children=20_000))
    log, count = np.log(children["onset_rr"]), len(children)
    agrees(log.std(), 0.7, 0.7 / np.sqrt(2 * count))
    agrees(np.corrcoef(log, children["stunting_quantile"])[0, 1], -0.6, 0.64 / np.sqrt(count))
    default, frail = (run(file=file, children=20_000) for file in ("alt1.toml", "relapse.toml"))
    usual, raised = (
        rows_of(own, "episodes", "baseline").set_index("measure").loc["relapsed_within_6_months"]
        for own in (default, frail)
    )
    assert raised.value - usual.value > STANDARD_ERRORS * np.sqrt(0.25 / usual.out_of + 0.25 / raised.out_of)
    assert frail.growth.wasting_stunting_correlation[2] > 0.2 > 0.1 > default.growth.wasting_stunting_correlation[2]
