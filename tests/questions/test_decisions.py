from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest
from helpers import SCENARIOS, load, measure, run

from amsim.analysis import economics, optimisation
from amsim.questions.packages import Packages
from amsim.questions.preparation import prepared
from amsim.report.terms import value_for_money
from amsim.study.schedule import ExecutionOptions


def options(*pairs):
    return pd.DataFrame(
        [(0, f"s{n}", *pair) for n, pair in enumerate(pairs)], columns=["draw", "strategy", "cost", "effect"]
    )


def random_table(seed):
    luck = np.random.default_rng(seed)
    rows = [
        (draw, f"s{n}", luck.normal(n * 10, 25), luck.normal(n, 2)) for draw in range(15) for n in range(1 + seed % 8)
    ]
    return pd.DataFrame(rows, columns=["draw", "strategy", "cost", "effect"])


@pytest.mark.parametrize("seed", range(24))
def test_the_economics_agree_with_a_slow_plain_version(seed):
    table = random_table(seed)
    means = {name: (own.cost.mean(), own.effect.mean()) for name, own in table.groupby("strategy")}
    found = economics.frontier(table).set_index("strategy")
    for name, (cost, effect) in means.items():
        others = [pair for other, pair in means.items() if other != name]
        dominated = any(c <= cost and e >= effect for c, e in others)
        mixes = [sorted(pair, key=lambda each: each[1]) for pair in combinations(others, 2)]
        mixed = any(
            low[1] <= effect <= high[1] and np.interp(effect, [low[1], high[1]], [low[0], high[0]]) < cost
            for low, high in mixes
        )
        assert found.status[name] in (
            ["dominated"] if dominated else ["extendedly dominated"] if mixed else ["cheapest", "efficient"]
        )
        if found.status[name] == "efficient":
            before = means[found.compared_with[name]]
            assert found.icer[name] == pytest.approx((cost - before[0]) / (effect - before[1]))
    for threshold in (0, 5, 50):
        benefits = [
            {row.strategy: threshold * row.effect - row.cost for row in own.itertuples()}
            for _, own in table.groupby("draw")
        ]
        mean = {name: np.mean([each[name] for each in benefits]) for name in means}
        for row in economics.acceptability(table, [threshold]).itertuples():
            assert row.chance_best == pytest.approx(
                np.mean([max(each, key=each.get) == row.strategy for each in benefits])
            )
            assert row.net_benefit == pytest.approx(mean[row.strategy])
        worth = np.mean([max(each.values()) for each in benefits]) - max(mean.values())
        assert economics.value_of_information(table, [threshold]).evpi[0] == pytest.approx(worth, abs=1e-9)


def test_extended_dominance_is_repeated_until_the_ratios_rise():
    found = economics.frontier(options((0, 0), (30, 1), (50, 2), (55, 3), (60, 6)))
    assert list(found.status) == ["cheapest", *["extendedly dominated"] * 3, "efficient"] and found.icer[4] == 10


@pytest.mark.parametrize(
    ("pairs", "statuses"),
    [
        ([(0, 0)], ["cheapest"]),
        ([(0, 0), (5, 1), (5, 1)], ["cheapest", "efficient", "tied"]),
        ([(0, 0), (-5, 1)], ["cheapest", "dominated"]),
        ([(0, 0), (5, 0)], ["cheapest", "dominated"]),
        ([(0, 0), (0, 1)], ["cheapest", "dominated"]),
        ([(0, 0), (5, -1)], ["cheapest", "dominated"]),
    ],
)
def test_awkward_cases_give_words_and_no_misleading_ratio(pairs, statuses):
    found = economics.frontier(options(*pairs))
    assert list(found.status) == statuses and ((found.icer > 0) & np.isfinite(found.icer) | found.icer.isna()).all()


def test_a_cut_or_a_saving_is_told_in_words():
    assert [value_for_money(*pair) for pair in ((1, 1), (-1, 1), (1, 0), (1, -1))] == [
        "",
        "saves money",
        "no effect",
        "worse",
    ]
    results = run({"interventions.sam_treatment.coverage": 0.0}, children=10_000)
    assert "cheaper, but worse" in repr(results) and np.isnan(
        measure(results, "cost_per_daly_averted", "scenario").value
    )


def test_discounting_reaches_the_years_that_a_death_would_have_lived():
    rows = [(0, "baseline", "2022", 0, 10, 800, 0), (0, "baseline", "2023", 0, 10, 800, 4)]
    rows += [(0, "more", "2022", 100, 10, 800, 0), (0, "more", "2023", 100, 9, 720, 1)]
    draws = pd.DataFrame(rows, columns=["draw", "scenario", "year", "cost", "deaths", "ylls", "ylds"])
    found = economics.outcomes(draws.assign(dalys=draws.ylls + draws.ylds), "dalys", 0.03).iloc[1]
    one_life = np.mean(1.03 ** -np.arange(0.0005, 80, 0.001)) * 80
    assert [found.cost, found.effect] == pytest.approx([100 + 100 / 1.03, (one_life + 3) / 1.03])


def test_other_terms_need_no_new_run(everything):
    by_deaths = everything.economics(effect="deaths", thresholds=[1e5])["frontier"].set_index("strategy")
    assert by_deaths.effect["alt5"] == pytest.approx(measure(everything, "deaths_averted", "alt5").value)
    pd.testing.assert_frame_equal(everything.economics()["frontier"], everything.frontier)


def test_the_yearly_fall_in_wasting_and_the_change_in_mortality(everything):
    wasting = [measure(everything, "wasting_prevalence", "alt2", year).value for year in range(2022, 2027)]
    slope = np.polyfit(range(5), np.log(wasting), 1)[0]
    assert measure(everything, "wasting_annual_reduction", "alt2").value == pytest.approx(1 - np.exp(slope))
    rates = [measure(everything, "under_five_mortality", name, 2026).value for name in ("baseline", "alt5")]
    assert measure(everything, "under_five_mortality_change", "alt5", 2026).value == pytest.approx(rates[1] - rates[0])


def test_shares_are_the_mean_gain_over_every_order():
    effects = dict(zip(product((0.0, 1.0), repeat=3), np.random.default_rng(3).random(8), strict=True))
    gains = np.zeros(3)
    for order in permutations(range(3)):
        for place, group in enumerate(order):
            before, after = (tuple(float(n in order[:upto]) for n in range(3)) for upto in (place, place + 1))
            gains[group] += (effects[after] - effects[before]) / 6
    assert optimisation.shapley_values(effects, 3) == pytest.approx(gains)


@pytest.mark.slow
def test_the_budget_search_finds_what_exhaustive_search_finds_and_never_overspends():
    scenario = load({"interventions.mms.coverage": 0.9, "interventions.preventive_zinc.coverage": 0.9}, children=6_000)
    offer = Packages(*prepared(scenario), ExecutionOptions(1), levels=())
    offer.simulate(list(product(optimisation.fractions_for(2).tolist(), repeat=2)))
    means = offer.outcomes().set_index("strategy")
    everything = {point: (-means.effect[name], means.cost[name]) for point, name in offer.names.items()}
    corners = {point: everything[point] for point in product((0.0, 1.0), repeat=2)}
    for budget in (0, 1e7, 3e7, 6e7, 1e8, 1e9):
        found = optimisation.search(corners, budget, lambda points: {point: everything[point] for point in points})
        assert everything[found][1] <= budget
        assert everything[found] == min(score for score in everything.values() if score[1] <= budget)


@pytest.mark.slow
def test_combinations_with_named_groups_a_budget_and_a_target(cli):
    groups = ["--set", "groups.treatment=['sam_treatment', 'mam_treatment']"]
    job = ["combinations", SCENARIOS / "alt2.toml", "--children", "5000", "--workers", "1", *groups]
    status, said, _ = cli(*job, "--budget", "100,000,000", "--target", "sam_prevalence=0.0001", "--out", "a")
    table = pd.read_csv("a/packages.csv").set_index("package")
    assert status == 0 and "No package brings SAM prevalence to 0.0001" in said and "add treatment" in said
    chosen = table[table.chosen_for == "budget"].iloc[0]
    assert chosen.extra_cost <= 1e8 and chosen.dalys_averted == table.query("extra_cost <= 1e8").dalys_averted.max()
    alone = measure(run(file="alt2.toml", children=5_000), "dalys_averted", "alt2").value
    assert table.dalys_averted["treatment + SQ-LNS"] == pytest.approx(alone) == pd.read_csv("a/shares.csv").effect.sum()

    assert cli(*job, "--levels", "0.6,0.9", "--target", "sam_prevalence=0.0135", "--draws", "2", "--out", "b")[0] == 0
    table = pd.read_csv("b/packages.csv")
    assert len(table) == 9
    assert (
        table[table.chosen_for == "target"].extra_cost.item()
        == table.query("sam_prevalence <= 0.0135").extra_cost.min()
    )


def test_varying_a_price_moves_the_cost_in_a_line_and_nothing_else(cli):
    vary = "parameters.sam_treatment.unit_cost=10,20,30"
    assert cli("sensitivity", SCENARIOS / "alt1.toml", "--children", "2000", "--vary", vary, "--out", "found")[0] == 0
    table = pd.read_csv("found/sensitivity.csv")
    assert table.dalys_averted.nunique() == 1
    assert table.extra_cost[3] - table.extra_cost[2] == pytest.approx(table.extra_cost[2] - table.extra_cost[1])


@pytest.mark.slow
def test_the_tornado_covers_bounds_prices_and_assumed_figures(cli):
    status, said, _ = cli(
        "sensitivity", SCENARIOS / "alt5.toml", "--children", "1000", "--workers", "1", "--out", "found"
    )
    table = pd.read_csv("found/sensitivity.csv", dtype={"setting": str}).set_index(["input", "side"]).setting
    assert status == 0 and "no valid solution" in said
    assert list(table["sqlns.mam_onset_rr"]) == ["0.74", "0.91"] and list(table["sam_treatment.wait_days ±50%"]) == [
        "7",
        "21",
    ]
    assert {"sqlns.unit_cost ±50%", "mortality.diarrhea", "breastfeeding_prevalence.partial ±50%"} <= set(
        table.index.unique("input")
    )
