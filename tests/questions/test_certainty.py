"""How sure the answer is: the break-even risk, the value of information, and the words."""

import numpy as np
import pandas as pd
import pytest
from helpers import SCENARIOS, agrees, run
from scipy.stats import norm

import amsim
from amsim.analysis.information import value_by_input
from amsim.report.sections import sections
from amsim.report.terminal import as_text


def test_without_draws_there_is_no_verdict_but_there_is_the_untreated_risk(cli, current):
    said = " ".join(repr(current).split())
    assert "best buy" not in said and "Add --draws 100 before deciding" in said
    text = amsim.read(current.save("run")).report()
    assert "assume that 6-21% die" in text and "Break-even risk" in text
    small = ["--children", "500", "--workers", "1"]
    assert "stop after" not in cli("combinations", SCENARIOS / "current/alt1.toml", *small)[1]


@pytest.mark.slow
def test_the_break_even_risk_is_the_same_wherever_it_is_worked_out_from(current):
    """Where children die twice as fast, treatment is twice as good a buy, and the risk that it needs is unchanged."""
    deadlier = run({"survey.under_five_mortality": 106}, "current/alt1.toml", children=50_000)
    here, there = (own.break_even.fillna(0).set_index(["measure", "threshold"]) for own in (current, deadlier))
    key = "break_even_risk", 936
    agrees(there.value[key], here.value[key], np.hypot(there.mc_error[key], here.mc_error[key]))
    risk, cost = ("untreated_death_risk", 0), ("cost_per_daly_averted", 0)
    assert there.value[risk] > 1.8 * here.value[risk] and there.value[cost] < 0.6 * here.value[cost]
    needs = here.value["break_even_risk"]
    assert list(needs < here.value[risk]) == list(needs.index > here.value[cost])


def test_the_value_of_knowing_one_input_has_its_closed_form():
    count, slopes = 4_000, {"large": 3.0, "small": 1.5, "irrelevant": 0.0}
    inputs = pd.DataFrame(np.random.default_rng(2).normal(size=(count, 3)), columns=list(slopes))
    gain = 1 + inputs @ pd.Series(slopes)
    table = pd.concat(
        [
            pd.DataFrame({"draw": inputs.index, "strategy": name, "cost": 0, "effect": own})
            for name, own in (("a", 0), ("b", gain))
        ]
    )
    found = value_by_input(table, inputs, [1]).set_index("input")
    spread = np.array([3, 1.5])
    agrees(
        found.evppi[["large", "small"]],
        spread * norm.pdf(1 / spread) - norm.cdf(-1 / spread),
        gain.std() / np.sqrt(count) / 2,
    )
    assert found.evppi["irrelevant"] <= found.noise["irrelevant"] < found.evppi["small"]


@pytest.mark.slow
def test_draws_name_the_input_that_the_choice_turns_on():
    price = {"value": 12, "lower": 1, "upper": 150}
    changes = {"parameters.mam_treatment.unit_cost": price, "interventions.mam_treatment.coverage": 0.9}
    results = run(changes | {"economics.thresholds": [100, 1e6]}, draws=30, children=1_500)
    assert results.information.input[0] == "mam_treatment.unit_cost"
    said = " ".join(as_text(sections(results)).split())
    assert "100 mam_treatment.unit_cost" in said and "every draw leads to the same choice" in said
    assert "best buy on average" in said and "and 100% of the draws" in said
    assert results.information.query("threshold == 1e6").evppi.max() == pytest.approx(0, abs=1)
