"""Each place's admissions and cartons, and the supply officer's workbook."""

import math
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import run

SEASONS = "[seasons]\nonset = [1, 1, 1, 1, 2, 3, 3, 2, 1, 1, 1, 1]\n"
PLAN = "[run]\nchildren = 2000\nend = 2024-06-30\n[interventions.sam_treatment]\ncoverage = 0.9\n"
TABLE = "place,births,wasting_prevalence,sam_prevalence\n=1+1,9000,0.15,0.03\nSouth,2500,0.08,0.015\n"


def supplies_for(cli, plan, *options):
    Path("plan.toml").write_text(plan)
    Path("places.csv").write_text(TABLE)
    status, _, message = cli("places", "plan.toml", "places.csv", "--out", "out", "--workers", 1, *options)
    assert status == 0, message
    return pd.read_csv("out/supplies.csv")


def test_a_places_supplies_are_those_of_its_own_run_by_month_where_there_are_seasons(cli):
    found = supplies_for(cli, PLAN + SEASONS).query("place == 'South'").drop(columns="place")
    survey = {"survey": {"births": 2500, "wasting_prevalence": 0.08, "sam_prevalence": 0.015}}
    alone = run(survey, Path("plan.toml").absolute()).supplies
    pd.testing.assert_frame_equal(found.reset_index(drop=True), alone, check_dtype=False)
    assert len(pd.read_excel("out/supplies.xlsx", "By month")) == 2 * len(alone)


def test_a_budgets_supplies_are_those_of_what_it_buys(cli):
    costs = supplies_for(cli, PLAN, "--budget", 9_000).groupby(["scenario", "place"]).cost.sum()
    bought = pd.read_csv("out/allocation.csv").set_index("place").extra_cost
    assert bought.sum() > 0 and np.allclose((costs["budget"] - costs["baseline"])[bought.index], bought, atol=0.1)
    assert pd.read_excel("out/supplies.xlsx", "Orders").Scenario[0] == "budget"


def worked_out(book, sheet, cell):
    """As a spreadsheet would."""
    value = book[sheet][cell].value
    if book[sheet][cell].data_type != "f":
        return value
    text = re.sub(
        r"SUM\((\w)(\d+):\w(\d+)\)",
        lambda it: "+".join(f"{it[1]}{n}" for n in range(int(it[2]), int(it[3]) + 1)),
        value[1:],
    )
    text = re.sub(
        r"(?:(\w+)!)?\$?\b([A-J])\$?(\d+)", lambda it: repr(worked_out(book, it[1] or sheet, it[2] + it[3])), text
    )
    return eval(text, {"MAX": max, "ROUNDUP": lambda number, _: math.ceil(number)})


def test_an_order_is_use_waste_and_the_buffer_and_follows_the_allowances_in_the_workbook(cli):
    found = supplies_for(cli, PLAN, "--waste", "5%", "--buffer", 3)
    used = found.query("place == 'South' and scenario == 'plan' and programme == 'sam_treatment'").cartons.to_numpy()
    orders = pd.read_excel("out/supplies.xlsx", "Orders")
    own = orders.query("Place == 'South' and Scenario == 'plan' and Programme == 'SAM treatment'")
    half_year = 182 / 365.25 * 12
    assert own["Cartons to order"].sum() == pytest.approx(used.sum() * 1.05 + used[-1] / half_year * 3, abs=3)

    book = openpyxl.load_workbook("out/supplies.xlsx")
    assert (book["Orders"]["D3"].value, book["Orders"]["D3"].data_type) == ("=1+1", "s")
    cells = [f"J{row + 2}" for row in orders.index]
    assert [worked_out(book, "Orders", cell) for cell in cells] == list(orders["Cartons to order"])
    book["Allowances"]["B1"], book["Allowances"]["B2"] = 0.5, 0
    assert [worked_out(book, "Orders", cells[row]) for row in own.index] == list(np.ceil(used * 1.5))
