"""The page's other two questions: a short supply, and districts."""

import json
import re
import shlex
from pathlib import Path, PurePath

import pandas as pd
import pytest
from browsing import KEY_OR_FLAG, answered, downloaded, filled_in, needs_a_browser, visit

import amsim
from amsim.app import answers, districts, form, supply
from amsim.app.upload import read_outlines, read_table
from amsim.app.wording import beside_their_fields

TABLE = "District,Under 5,GAM (%),SAM (%)\nNorth,41000,18,4\nSouth,18500,6,1\n"
SQUARES = [
    {
        "type": "Feature",
        "properties": {"name": name},
        "geometry": {"type": "Polygon", "coordinates": [[[0, y], [1, y], [1, y + 1], [0, y + 1], [0, y]]]},
    }
    for y, name in enumerate(("South", "North"))
]
MAP = json.dumps({"type": "FeatureCollection", "features": SQUARES})
SHORT = {"question": "supply", "compare__muac_alone": True, "compare__standard": True}
MANY = {"question": "districts", "interventions__sam_treatment__coverage": 90}


@pytest.fixture(autouse=True)
def few_children(monkeypatch):
    monkeypatch.setattr(districts, "STAGES", ((1_500, 0),))


def words_of(reply):
    return re.sub("<.*?>", " ", reply.html)


def repeated(cli, reply):
    """By the command at the top of its scenario file."""
    Path("plan.toml").write_text(reply.scenario_file, encoding="utf-8")
    command = shlex.split(re.search("run:  amsim (.*)", reply.scenario_file)[1])
    status, said, message = cli(*command, "--out", "out", "--workers", 1)
    assert status == 0, message
    return " ".join(said.split())


def of_districts(table=TABLE, outlines=MAP, **typed):
    own = read_table(PurePath("mine.csv"), table.encode())[0] if table else None
    uploads = districts.Districts(Path("kept"), own, read_outlines(PurePath("mine.json"), outlines.encode())[0])
    return districts.reply_to(uploads, form.question_of(filled_in(**MANY | typed), {}), 0)


def test_a_short_supply_is_answered_in_the_pages_words_and_the_command_repeats_it(cli):
    reply = supply.reply_to(form.question_of(filled_in(**SHORT, cartons="60%", country="Niger"), {}), 0)
    assert "The best protocol is SAM by the arm" in words_of(reply) and not re.findall(KEY_OR_FLAG, words_of(reply))
    access = amsim.load(set={"country": "Niger"}).pack.parameters["sam_treatment.coverage"]
    assert reply.today["parameters__sam_treatment__coverage"] == f"about {100 * access.value:.0f}"
    assert re.search(r"with [\d,]+ more deaths", words_of(reply))[0] in repeated(cli, reply)


def test_a_plan_can_change_the_protocol_and_leads_with_deaths_averted_and_their_cost():
    typed = filled_in(protocol="compas", interventions__sam_treatment__coverage=90)
    reply = answers.reply_to(form.question_of(typed, {}), 0)
    tiles = re.findall(r"</strong>(?:\(.*?\)\n)?(.*?)</div>", reply.html, re.DOTALL)
    assert tiles[:2] == ["deaths averted", "USD for each death averted, undiscounted"]
    assert "2 if MUAC &lt; 115" in reply.html and "2 if muac < 115" in reply.scenario_file


def test_districts_get_a_ranking_a_map_and_a_budget_that_the_command_repeats(cli):
    reply = of_districts(budget="900,000", floor="0", survey__sam_prevalence="hidden, and so not read")
    said = words_of(reply)
    assert said.index("Where to spend") < said.index("ranked by cost per death averted") and "2 of 2 places" in said
    assert all(f'alt="{title}"' in reply.html for title in ("Where the budget goes", "Cost per death averted"))
    assert not re.findall("--[a-z]", said)
    Path("TABLE").write_text(TABLE)
    assert re.search(r"The best use of .*? DALYs", said)[0] in repeated(cli, reply)
    reply.workbook(Path("orders.xlsx"))
    pd.testing.assert_frame_equal(*(pd.read_excel(path, "Orders") for path in ("orders.xlsx", "out/supplies.xlsx")))


@pytest.mark.parametrize(
    ("table", "typed", "field", "words"),
    [
        ("", {}, "table", "Mali's regions are not built in"),
        (TABLE.replace("District", "Q1"), {}, "general", "which column is which"),
        (TABLE.replace("18,4", "4,18"), {}, "survey__sam_prevalence", "row 2 (North)"),
        (TABLE, {"floor": "30"}, "floor", "is for sharing out a budget"),
        (TABLE, {"floor": "89", "budget": "5"}, "floor", "more than the budget"),
    ],
)
def test_a_problem_with_districts_says_where_it_is_and_names_no_flag(table, typed, field, words):
    with pytest.raises(amsim.InputError) as refusal:
        of_districts(table, **typed)
    found = beside_their_fields(refusal.value.problems, filled_in(**MANY | typed))
    assert words in found[field] and "--" not in found[field]


def test_a_column_chosen_on_the_page_settles_a_doubt():
    assert "place is &#39;Q1&#39;" in of_districts(TABLE.replace("District", "Q1"), column__place="=Q1").html


def test_an_uploaded_shapefile_is_never_looked_for_on_the_servers_disk():
    Path("mine.shp").write_bytes(b"x"), Path("mine.dbf").write_bytes(b"x")
    with pytest.raises(amsim.InputError, match="Put the two in a zip"):
        read_outlines(PurePath("mine.shp"), b"x")


@pytest.mark.slow
@needs_a_browser
def test_a_planner_for_niger_meets_a_cut_and_shares_a_budget_among_districts(site):
    (page, trouble), (other, _) = visit(*site), visit(*site)
    page.select_option("#question", "supply")
    page.select_option("#country", "Niger")
    page.click("text=Correct today's figures")
    page.fill("#survey__sam_admissions", "430,000")
    page.fill("#cartons", "60%")
    answered(page)
    assert re.search("Niger, with .* 60% of today's", page.inner_text("#answer")) and page.is_hidden("#budget")
    assert "today about" in page.get_attribute("#cartons", "placeholder")

    page.select_option("#question", "districts")
    page.wait_for_selector("#table__message:has-text('not built in')")
    page.set_input_files("#outlines", {"name": "<b>.json", "mimeType": "text/plain", "buffer": b"{"})
    page.wait_for_selector("#outlines__refusal:has-text('<b>.json is not a GeoJSON')")
    for id, text in (("#table", TABLE.replace("District", "Q1")), ("#outlines", MAP)):
        page.set_input_files(id, {"name": "mine", "mimeType": "text/plain", "buffer": text.encode()})
    page.wait_for_selector("#general__message:has-text('which column is which')")
    page.click("text=Say which column is which")
    page.select_option("#column__place", label="Q1")
    page.fill("#budget", "500,000")
    answered(page)
    assert page.locator("img[alt='Where the budget goes']").count() == 1
    assert "North" in set(pd.read_excel(downloaded(page, "#workbook"), "Orders").Place)

    other.select_option("#question", "districts")
    other.select_option("#country", "Niger")
    other.wait_for_selector("#table__message:has-text('not built in')")
    assert page.request.post(f"{site[1]}/districts?visit=any&kind=table&number=1", data="x").status == 404
    page.click("#table__forget")
    page.wait_for_selector("#table__message:has-text('not built in')")
    assert not trouble
    page.close(), other.close()
