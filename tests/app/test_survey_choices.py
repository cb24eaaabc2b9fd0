"""The page shows how a survey was read, and lets a visitor change it."""

import re
from pathlib import Path, PurePath

import pytest
from browsing import SURVEY, answered, chromium, needs_a_browser, served, visit

from amsim.app.upload import read_upload
from amsim.inputs.anthropometry.reading import Choices

ODD = SURVEY.replace("sex", "<b>q4").replace("12,m,7.8", "12,<i>z,7.8")


def read(text, **choices):
    return read_upload(PurePath("<u>.csv"), text.encode(), Choices(**choices))


def test_a_refusal_shows_its_doubts_in_the_files_own_words_and_choices_settle_them():
    lacking = read(ODD)
    assert "surveys" not in lacking and "no column of sex" in lacking["html"]
    unknown = read(ODD, columns={"sex": "<b>q4"})
    assert "surveys" not in unknown and "&lt;i&gt;z (11 children)" in unknown["html"]
    settled = read(ODD, columns={"sex": "<b>q4"}, codes={"sex": {"<i>z": "male"}})
    assert settled["surveys"] == read(SURVEY)["surveys"] and "aria-invalid" not in settled["html"]
    for reply in (lacking, unknown, settled):
        assert not re.search(r"<[biu]>|--[a-z]", reply["html"] + reply.get("findings", ""))


def test_smarts_flags_leave_out_the_three_thinnest_children_whom_whos_keep():
    who, smart = (read(SURVEY, flags=it)["surveys"]["whz"]["wasting_prevalence"] for it in ("who", "smart"))
    assert (who["value"], smart["value"]) == (0.14, round(11 / 97, 4))


@pytest.mark.slow
@needs_a_browser
def test_a_visitor_settles_a_survey_by_keyboard_and_has_no_answer_until_then():
    def choose(selector, keys):
        page.focus(selector)
        page.keyboard.type(keys)

    Path("odd.csv").write_text(ODD)
    column, code = "select[data-role=sex]:not([data-value])", "select[data-role=sex][data-value='<i>z']"
    with served() as address, chromium() as browser:
        page, trouble = visit(browser, address, width=360)
        answered(page)
        page.set_input_files("#upload", "odd.csv")
        page.wait_for_selector("#results.stale #status:has-text('cannot be used yet')")
        choose(column, "<b")
        page.wait_for_selector(f"{code}[aria-invalid]")
        assert page.is_visible(f"{column}:focus") and page.is_visible("#results.stale")
        choose(code, "male")
        answered(page)
        assert "14.00" in page.inner_text("#findings") and "Your survey" in page.inner_text(".brief")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        choose(code, "missing")
        page.wait_for_selector("#findings:has-text('3.37')")
        page.press("#forget", "Enter")
        answered(page)
        assert "Your survey" not in page.inner_text(".brief") and not page.inner_text("#survey") and not trouble
