"""A figure says whether it is discounted, and what period it is for."""

import pandas as pd
import pytest
from helpers import SCENARIOS, measure, run

from amsim.inputs.formats.studies import published_studies
from amsim.report.forest_plot import title_of
from amsim.report.sections import sections


@pytest.mark.parametrize(("rate", "words"), [(0, "undiscounted"), (0.05, "discounted at 5%")])
def test_pictures_sections_and_tables_of_economics_name_their_discount_rate(rate, words):
    results = run({"economics.discount_rate": rate}, "alt1.toml", draws=30, children=200, end="2023-12-31")
    for name in ("plane", "acceptability", "information"):
        assert results.plot(name).get_suptitle().endswith(f", {words}")
    titles = {section.title for section in sections(results)}
    assert {f"Cost-effectiveness, {words}", f"What the choice turns on, {words}"} <= titles
    for name in ("frontier", "net_benefit", "information"):
        assert set(results.tables[name].discount_rate) == {rate}
    assert set(results.economics(discount_rate=0.02)["frontier"].discount_rate) == {0.02}


def test_the_current_evidence_discounts_its_plot_and_not_the_table_beside_it_and_both_say_so(current):
    axes = current.plot("plane").axes[0]
    assert "discounted at 3%" in axes.get_xlabel() and "discounted at 3%" in axes.get_ylabel()
    assert "Totals are undiscounted" in current._repr_html_()
    assert current.frontier.effect.max() < measure(current, "dalys_averted", "alt5").value / 2
    assert set(current.break_even.discount_rate) == {0.03}
    assert "USD per DALY averted, discounted at 3%. Published" in " ".join(repr(current).split())


def test_combinations_say_which_of_their_figures_are_discounted(cli):
    file = SCENARIOS / "current" / "alt1.toml"
    status, said, _ = cli("combinations", file, "--children", 500, "--levels", 0.9, "--budget", 1e9, "--out", "mix")
    said = " ".join(said.split())
    assert status == 0 and "Simulated and undiscounted" in said
    for words in ("in which to buy", "joint effect", "averts most DALYs"):
        assert f"{words}, discounted at 3%" in said
    assert set(pd.read_csv("mix/shares.csv").discount_rate) == {0.03}


def test_the_scorecard_marks_its_costs_per_daly_as_discounted_and_nothing_else():
    marked = {name for name, study in published_studies().items() if "discounted at 3%" in title_of(study)}
    assert marked and marked == {name for name in published_studies() if name.endswith("usd_per_daly")}
