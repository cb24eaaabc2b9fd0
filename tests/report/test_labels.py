"""A figure says whether it is discounted, and what period it is for."""

from datetime import date

import pandas as pd
import pytest
from helpers import SCENARIOS, measure, run

from amsim.inputs.formats.studies import published_studies
from amsim.report.forest_plot import title_of
from amsim.report.periods import period_within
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
    assert "USD per DALY averted, discounted at 3%. Published" in current.report()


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


def test_half_a_year_has_half_a_years_admissions_in_the_formula_as_in_the_supplies_and_is_called_so():
    survey = {"children_under_five": 50_000, "wasting_prevalence": 0.15, "sam_prevalence": 0.03}
    results = run({"country": "Kenya", "survey": survey}, start="2025-01-01", end="2025-06-30")
    formula, half = results.caseload_formula, 181 / 365
    cases = formula.children * formula.prevalence * formula.coverage
    assert list(formula.admissions) == pytest.approx(list(results.supplies.admissions))
    assert list(formula.formula_admissions) == pytest.approx(list(cases * 2.6 * half))
    assert list(formula.admissions) == pytest.approx(list(cases * (1 + formula.implied_k) * half))
    assert formula.children[0] == pytest.approx(45_000, rel=0.1), "a number of children is not halved"
    report = results.report()
    for words in ("usual formula, in", "admissions for SAM in", "Admissions in"):
        assert f"{words} Jan-Jun 2025" in report
    assert '"row">Jan-Jun 2025' in report and "Supplies for Jan-Jun 2025" in repr(results)
    results.tables["caseload_formula"] = formula.drop(columns="share_of_year")  # as version 1.1.0 saved it
    assert any("a whole year at the rate of Jan-Jun 2025" in section.title for section in sections(results))


def test_a_year_or_a_month_that_is_cut_short_is_named_by_its_part():
    slots = [(2023,), (2024,), (2025,), (2023, 3), (2024, 2)]
    named = [period_within(date(2023, 3, 15), date(2025, 1, 31), *slot) for slot in slots]
    assert named == ["15 Mar-31 Dec 2023", "2024", "Jan 2025", "15 Mar-31 Mar 2023", "Feb 2024"]
    results = run(monthly=True, end="2022-03-10")
    assert "2022-03-10" in results.plot("admissions").axes[0].get_xlabel()
    plan = next(section for section in sections(results) if section.title == "Supply plan")
    assert list(plan.folded["SAM treatment, by month"].iloc[:, 0]) == ["Jan 2022", "Feb 2022", "1 Mar-10 Mar 2022"]
