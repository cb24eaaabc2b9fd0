"""A run oversamples thin children, and its weights give back what a plain sample gives."""

import numpy as np
import pytest
from helpers import GROWTH, agrees, load, measure

from amsim.engines.access import mean_coverage
from amsim.engines.batches import run_children
from amsim.engines.stepping import conceive_all
from amsim.model.child import Child
from amsim.model.machinery.records import blank
from amsim.model.registry.cell import new_registry
from amsim.questions.findings import first_look
from amsim.questions.preparation import prepared


@pytest.mark.parametrize("end", ["2022-03-31", "2026-12-31", "2041-12-31"])
def test_the_weights_give_back_even_births_and_normal_traits(end):
    (scenario,), world = prepared(load(GROWTH, end=end))
    model, children = world.model(scenario), blank(Child, 40_000)
    conceive_all(model, children, np.arange(len(children)), True)
    weights, chosen = children["weight"], children["luck"]["chosen"][:, 3]
    along = (children["born"] + 5) / (model.constants[0].end + 5)
    for fifth in range(5):
        own = weights * ((along * 5).astype(int) == fifth)
        agrees(own.mean(), 0.2, own.std() / np.sqrt(len(own)))
    assert weights.max() == 2 and np.median(chosen[chosen > 0]) > 0.9


def test_a_run_agrees_with_a_plain_sample_and_has_less_error_in_deaths_averted(current):
    compared, world = prepared(load(GROWTH, "alt1.toml", children=100_000))
    batches = np.zeros((2, 50, 4))
    for scenario, own in zip(compared, batches, strict=True):
        model = world.model(scenario)
        for batch in range(50):
            run_children(scenario, model, cells := new_registry(model), np.arange(batch, world.lives, 50))
            counted = (cells["expected_deaths"], cells["cost"], cells["births"], cells["moves"][..., 2, 3])
            own[batch] = [each[:-1].sum() * world.national_scale for each in counted]
    plain = dict(zip(("deaths", "cost", "births", "sam_cases"), batches[1].T, strict=True))
    for name, sums in (plain | {"deaths_averted": batches[0, :, 0] - batches[1, :, 0]}).items():
        found, error = measure(current, name, "alt1"), sums.std(ddof=1) * np.sqrt(50)
        agrees(found.value, sums.sum(), np.hypot(found.mc_error, error))
    assert found.mc_error < error / 1.5


@pytest.mark.slow
def test_the_errors_are_the_spread_over_seeds():
    summaries = [
        first_look(load(GROWTH, "alt1.toml", children=3_000, seed=seed)).tables["summary"] for seed in range(80)
    ]
    rows = [each.query("year == 'all' and scenario == 'alt1'").set_index("measure") for each in summaries]
    for name in ("deaths_averted", "extra_cost", "sam_prevalence", "stunting_prevalence", "deaths", "person_years"):
        values, errors = np.transpose([own.loc[name, ["value", "mc_error"]].astype(float) for own in rows])
        squares = (values - values.mean()) ** 2 * len(rows) / (len(rows) - 1) - errors**2
        agrees(squares.mean(), 0, squares.std(ddof=1) / np.sqrt(len(rows)))
        assert values.std(ddof=1) < np.sqrt((errors**2).mean()) * (1 + 4.5 / np.sqrt(2 * len(rows)))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"scale_up": {"start": "2023-01-01", "end": "2025-01-01"}}, [0.2, 0.35, 0.65, 0.8, 0.8]),
        ({"scale_up": {"start": "2023-07-02", "end": "2023-07-02", "until": "2025-04-01"}}, [0.2, 0.5, 0.8, 0.35, 0.2]),
        ({"scale_up": {"start": "2010-01-01", "end": "2012-01-01"}}, [0.8] * 5),
    ],
)
def test_the_share_of_years_with_access_follows_the_scale_up(changes, expected):
    today = {"parameters.sam_treatment.coverage": 0.2, "interventions.sam_treatment.coverage": 0.8}
    compared, world = prepared(load(today | changes))
    assert mean_coverage(world.model(compared[-1]))[:, 1] == pytest.approx(expected, abs=0.002)
