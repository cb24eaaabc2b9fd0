import csv
import re
from pathlib import Path

import openpyxl
import pytest
from browsing import chromium, needs_a_browser, visit
from helpers import SCENARIOS, load, measure, run, same_tables

import amsim
from amsim.report.numbers import in_words, with_error
from amsim.report.pictures import telling

NAMES = ["<script>alert(1)</script>", "=1+1", "'@x", "NA", "2024", "$_a$ [red]ኢትዮጵያ"]


@pytest.fixture(scope="module")
def oddly_named():
    return amsim.run([load({"name": name}, "alt1.toml", draws=3) for name in NAMES], workers=1)


def test_the_main_command_prints_the_answer_and_never_overwrites(cli):
    for _ in range(2):
        status, said, progress = cli(SCENARIOS / "alt1.toml", "--children", "500")
        assert status == 0 and "Simulating" in progress and "Simulating" not in said
    assert re.search(r"Deaths averted.* ±", said) and len(list(Path("runs").glob("*/report.html"))) == 2


@pytest.mark.slow
def test_names_stay_text_in_the_page_the_tables_and_the_workbook(cli, oddly_named):
    folder = oddly_named.save("run")
    same_tables(amsim.read(folder), oddly_named, oddly_named.tables)
    assert "<script" not in (folder / "report.html").read_text(encoding="utf-8")
    for path in folder.glob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            assert not any(cell.startswith(("=", "@")) for row in csv.reader(file) for cell in row)
    status, said, _ = cli("report", folder)
    assert status == 0 and all(name in said for name in NAMES)


@pytest.mark.slow
def test_the_workbook_holds_every_table_as_values(cli):
    results = run({"name": "=1+1"}, "alt1.toml", end="2022-12-31")
    assert cli("report", results.save("run"), "--excel")[0] == 0
    book = openpyxl.load_workbook("run/results.xlsx")
    assert book.sheetnames == list(results.tables)
    name = book["summary"].cell(book["summary"].max_row, 1)
    assert (name.value, name.data_type) == ("=1+1", "s")
    assert book["summary"]["D2"].value == pytest.approx(results.summary.value[0])
    assert cli("report", "run", "--excel")[0] == 2


def test_the_report_opens_with_the_answer_and_marks_what_is_assumed(everything):
    page = everything.report()
    assert page.index("deaths averted") < page.index("<img") < page.index("Check these") < page.index("best buy")
    assert re.search(r"mam_treatment.coverage</th>.*<mark>assumed", page)


def test_the_abstract_gives_place_period_both_ratios_and_the_thresholds(everything):
    said = " ".join(repr(everything).split())
    for words in ("Ethiopia, 2022-2026.", "one and three times", "167-221", "Of those run", "amsim combinations"):
        assert words in said
    ratios = re.search(r"([\d,]+) USD per DALY averted undiscounted, or ([\d,]+) discounted at 3%", said).groups()
    for shown, rate in zip(ratios, (0, 0.03), strict=True):
        own = everything.economics(discount_rate=rate)["frontier"].set_index("strategy").loc["alt5"]
        assert float(shown.replace(",", "")) == pytest.approx(own.cost / own.effect, rel=0.02)
    elsewhere = " ".join(repr(run({"survey": {"place": "Turkana", "births": 30_000}}, "alt1.toml")).split())
    assert elsewhere.startswith("Turkana (with") and "this place's own" in elsewhere
    assert "Ochalek" not in elsewhere and "combinations" not in elsewhere


@pytest.mark.slow
def test_the_lean_package_buys_most_of_alt5s_effect_for_a_sixth_of_its_cost(everything):
    lean = run(file="lean.toml", children=100_000)
    effect, cost = (
        measure(lean, name, "lean").value / measure(everything, name, "alt5").value
        for name in ("deaths_averted", "extra_cost")
    )
    assert effect > 0.75 and cost < 0.2


def test_point_coverage_is_the_enrolled_share_of_the_time_in_a_state(everything):
    time = everything.person_time.query("scenario == 'baseline' and treatment != ''")
    time = time[~time.age_group.str.contains("neonatal|1-5")]
    for state, own in time.groupby("state"):
        enrolled = own[own.treatment.str.contains("responding")].person_years.sum() / own.person_years.sum()
        assert measure(everything, f"{state}_point_coverage").value == pytest.approx(enrolled)
    assert re.search(f"48.8% for SAM today.* enrolled: {enrolled:.0%}", everything.report())


@pytest.mark.slow
def test_every_plot_has_a_title_and_units(oddly_named):
    assert {"sam", "averted_by_cause", "averted_by_age", "costs", "plane", "acceptability"} <= set(oddly_named.plots)
    for name in oddly_named.plots:
        figure = oddly_named.plot(name)
        axes = figure.axes[0]
        assert figure.get_suptitle() and re.search("%|USD|DALY", axes.get_xlabel() + axes.get_ylabel())


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        (7573.2, 161, "7,570 ±160"),
        (7573.2, 420, "7,600 ±400"),
        (1.6312, 0.031, "1.63 ±0.03"),
        (0, 0, "0"),
        (-0.001, 0.4, "0.0 ±0.4"),
    ],
)
def test_no_more_digits_than_the_error_supports(value, error, words):
    assert with_error(value, error) == words
    assert in_words(64_312_345, 3e6) == "64 million"


def test_a_cut_short_table_or_a_newer_format_is_refused():
    folder = run().save("run")
    with pytest.raises(amsim.InputError, match="never overwrites"):
        run().save(folder)
    lines = (folder / "burden.csv").read_text().splitlines()
    (folder / "burden.csv").write_text("\n".join(lines[:-5]))
    with pytest.raises(amsim.InputError, match=r"burden\.csv is missing or damaged"):
        amsim.read(folder)
    (folder / "manifest.json").write_text('{"format_version": 2}')
    with pytest.raises(amsim.InputError, match=r"format 2.*Upgrade"):
        amsim.read(folder)


@pytest.mark.slow
@needs_a_browser
def test_the_report_in_a_browser_asks_for_nothing_fits_a_phone_and_prints_its_brief_on_one_page(oddly_named):
    address = (oddly_named.save("run") / "report.html").absolute().as_uri()
    with chromium() as browser:
        for width in (1280, 360):
            page, trouble = visit(browser, address, width)
            assert not trouble and NAMES[0] in page.inner_text("h1")
            drawn = page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length")
            assert drawn == len(telling(oddly_named))
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.evaluate("document.querySelectorAll('section:not(.brief)').forEach(section => section.remove())")
        for paper in ("A4", "Letter"):
            printed = page.pdf(format=paper, margin=dict.fromkeys(("top", "bottom", "left", "right"), "1.5cm"))
            assert len(re.findall(rb"/Type\s*/Page\b", printed)) == 1


def test_pictures_that_say_nothing_are_left_out_but_can_still_be_asked_for(everything):
    short = run(file="alt1.toml", end="2023-12-31")
    assert not {"sam", "plane"} & set(telling(short)) and {"sam", "plane"} <= set(short.plots)
    assert {"sam", "plane"} <= set(telling(everything)) and "sam" not in telling(run(children=20_000))
    assert len(short.plot("averted_by_cause").axes[0].get_yticks()) > 1
