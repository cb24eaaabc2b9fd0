"""The page: its fields without a browser, and then in a real one."""

import re
import socket
import tomllib
from pathlib import Path

import openpyxl
import pytest
from browsing import SURVEY, answered, chromium, needs_a_browser, served, visit
from helpers import load, same_tables

import amsim
from amsim.app import form
from amsim.app.wording import beside_their_fields
from amsim.questions.first_look import first_look
from amsim.report.brief import brief

SLIDER = "#interventions__sam_treatment__coverage"


def messages(**typed):
    typed = (
        dict.fromkeys(form.IDS, "") | form.first_years() | {"country": "Mali", "change__sam_treatment": True} | typed
    )
    with pytest.raises(amsim.InputError) as refusal:
        first_look(form.question_of({"interventions__sam_treatment__coverage": 0} | typed, {}).scenario(100))
    return beside_their_fields(refusal.value.problems, typed)


def test_each_message_goes_beside_its_field_in_the_fields_own_words_and_units():
    found = messages(survey__sam_prevalence="120", run__end="20x", parameters__sam_treatment__unit_cost="../etc")
    assert found["survey__sam_prevalence"] == '"SAM at 6-59 months, %" must be from 0.001% to 90%, not 120%.'
    assert found["run__end"] == """"Last year" must be a year from 1900 to 2200, not '20x'."""
    assert "not a number" in found["parameters__sam_treatment__unit_cost"] and len(found) == 3
    assert list(messages(budget="lots")) == ["budget"]
    at_odds = messages(
        survey__sam_prevalence="9", survey__wasting_prevalence="8,5", interventions__sam_treatment__coverage=5
    )
    assert 'must be below "Wasting (GAM)' in at_odds["survey__sam_prevalence"]


def test_a_first_look_is_a_small_run_whichever_baseline_was_looked_at_before():
    for changes in ({"survey.births": 9_000}, {"survey.births": 500}, {"survey.births": 500, "run.children": 900}):
        scenario = load(changes, "alt1.toml", children=changes.get("run.children", 2_000))
        same_tables(first_look(scenario), amsim.run(scenario, workers=1), ("summary", "supplies"), exactly=False)


def test_a_port_in_use_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, message = cli("app", "--port", taken.getsockname()[1], "--no-browser")
    assert status == 2 and "Cannot listen on 127.0.0.1" in message


@pytest.fixture(scope="module")
def site():
    with served() as address, chromium() as browser:
        yield browser, address


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    download.value.save_as(download.value.suggested_filename)
    return download.value.suggested_filename


@pytest.mark.slow
@needs_a_browser
def test_a_planner_gets_an_answer_that_the_command_line_repeats_and_that_no_other_visitor_sees(site, cli):
    (page, trouble), (other, _) = visit(*site), visit(*site, width=360)
    assert site[1].startswith("http://127.0.0.1:")
    answered(page)
    page.select_option("#country", "Nigeria")
    page.select_option("#region", "Kano")
    page.focus(SLIDER)
    page.keyboard.press("PageDown")
    assert page.evaluate("document.querySelector('#results.stale #downloads') !== null") or "80%" in page.inner_text(
        ".brief"
    )
    answered(page)
    assert re.search("Kano, Nigeria.*SAM treatment at 80%", page.inner_text(".brief"))

    page.click("text=Correct today's figures")
    page.fill("#survey__children_under_five", "55,000")
    page.fill("#survey__under_five_mortality", "9000")
    page.wait_for_selector("#survey__under_five_mortality__message:has-text('must be from 1 to 500')")
    assert page.is_visible("#results.stale") and page.input_value("#survey__children_under_five") == "55,000"
    page.fill("#survey__under_five_mortality", "90")
    page.set_input_files("#upload", {"name": "good.csv", "mimeType": "text/csv", "buffer": SURVEY.encode()})
    page.wait_for_selector("text=Your survey is in use")
    page.set_input_files("#upload", {"name": "<b>bad.csv", "mimeType": "text/csv", "buffer": b"a,b\n1,2"})
    page.wait_for_selector("#upload__message:has-text('<b>bad.csv is not a survey')")

    assert page.request.post(f"{site[1]}/session/any/upload/any", data="x").status == 405
    answered(other)
    assert "Ethiopia" in other.inner_text(".brief") and "is in use" not in other.inner_text("body")
    assert other.evaluate("document.documentElement.scrollWidth") <= 360
    other.close()

    shown = answered(page, "Finished")
    assert cli(downloaded(page, "#scenario"), "--out", "run")[0] == 0
    assert [figure for figure, _ in brief(amsim.read("run"), {}).tiles] == shown
    assert tomllib.loads(Path("plan.toml").read_text())["survey"]["wasting_prevalence"]["value"] == 0.14
    assert shown[0] in Path(downloaded(page, "#report")).read_text(encoding="utf-8")
    assert "supplies" in openpyxl.load_workbook(downloaded(page, "#workbook"), read_only=True).sheetnames

    page.fill("#budget", "400,000")
    answered(page)
    assert "buys" in page.inner_text("#budget__message")
    plan = amsim.load(downloaded(page, "#scenario"), children=20_000, draws=0)
    cost = first_look(plan).tables["summary"].query("measure == 'extra_cost' and year == 'all'").value.iloc[-1]
    assert 200_000 < cost <= 400_000 and not trouble
