"""The page: its fields without a browser, and then in a real one."""

import re
import socket
import tomllib
from pathlib import Path

import openpyxl
import pytest
from browsing import KEY_OR_FLAG, SURVEY, answered, downloaded, filled_in, needs_a_browser, visit
from helpers import load, same_tables

import amsim
from amsim.app import form
from amsim.app.answers import reply_to
from amsim.app.wording import PageVoice, beside_their_fields
from amsim.questions.findings import first_look
from amsim.report.brief import brief

SLIDER = "#interventions__sam_treatment__coverage"


def messages(**typed):
    with pytest.raises(amsim.InputError) as refusal:
        first_look(form.question_of(filled_in(**typed), {}).scenario(100))
    return beside_their_fields(refusal.value.problems, filled_in(**typed))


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


@pytest.mark.parametrize(
    ("typed", "field", "words"),
    [
        ({"run__end": "2001"}, "run__end", '"Last year" is before "First year". Make it the same year or later.'),
        ({"run__end": "2190"}, "run__end", "over the limit of 50 years"),
        ({"survey__sam_prevalence": "x"}, "survey__sam_prevalence", "'x' is not a number"),
        ({"survey__sam_admissions": "90,000,000"}, "survey__sam_admissions", "even with access for every child"),
        ({"survey__sam_point_coverage": "99"}, "survey__sam_point_coverage", "children wait to enrol"),
        ({"survey__sam_admissions": "9", "survey__sam_point_coverage": "9"}, "survey__sam_admissions", "Keep one"),
        ({"survey__sam_prevalence": "9", "survey__wasting_prevalence": "9.1"}, "survey__sam_prevalence", "too large"),
        ({"survey__wasting_prevalence": "85", "survey__sam_prevalence": "40"}, "general", "Check today's wasting"),
        ({"parameters__sam_treatment__coverage": "140"}, "parameters__sam_treatment__coverage", "of SAM treatment"),
    ],
)
def test_no_problem_on_the_page_names_a_key_or_a_flag(typed, field, words):
    found = messages(**typed)
    assert words in found[field] and not re.search(KEY_OR_FLAG, " ".join(found.values()))


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({}, "MAM admissions in Mali are not known"),
        ({"country": "Sudan", "survey__definition": "muac"}, 'Give both "Wasting (GAM) at 6-59 months, %" and "SAM'),
        ({"survey__children_under_five": "9000", "survey__stunting_prevalence": "80"}, "is 80%, outside the plausible"),
        ({"survey__sam_admissions": "60000"}, 'that "SAM admissions a year" implies today, so it is a cut'),
    ],
)
def test_nor_does_a_caution_or_any_part_of_the_answer(typed, words):
    reply = reply_to(form.question_of(filled_in(**typed), {}), stage=0)
    beside = " ".join(beside_their_fields(reply.cautions, {}).values())
    assert words in beside and not re.findall(KEY_OR_FLAG, beside + re.sub("<.*?>", " ", reply.html))


@pytest.mark.slow
@pytest.mark.parametrize("name", form.TITLES)
def test_nor_does_anything_that_follows_from_covering_everyone_today(name):
    target, today, price = form.programme_fields(name)
    typed = filled_in(**{form.chosen_id(name): True, target.id: 50, today.id: "100", price.id: "9000"})
    try:
        notes = reply_to(form.question_of(typed, {}), stage=0).cautions
    except amsim.InputError as error:
        notes = error.problems
    said = " ".join(beside_their_fields(notes, typed).values())
    assert said and not re.findall(KEY_OR_FLAG, said), said


def test_no_two_fields_are_called_alike():
    called = [PageVoice().key(field.key) for field in form.FIELDS]
    assert len(set(called)) == len(called)


def test_a_first_look_is_a_small_run_whichever_baseline_was_looked_at_before():
    for changes in ({"survey.births": 9_000}, {"survey.births": 500}, {"survey.births": 500, "run.children": 900}):
        scenario = load(changes, "alt1.toml", children=changes.get("run.children", 2_000))
        same_tables(first_look(scenario), amsim.run(scenario, workers=1), ("summary", "supplies"), exactly=False)


def test_a_port_in_use_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, message = cli("app", "--port", taken.getsockname()[1], "--no-browser")
    assert status == 2 and "Cannot listen on 127.0.0.1" in message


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
