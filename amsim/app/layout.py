"""What is on the page."""

from pathlib import Path

from htmltools import Tag, TagChild, tags
from shiny import ui

from amsim.app import form
from amsim.app.form import Field
from amsim.inputs import limits
from amsim.inputs.packs.files import DEFAULT_PLACE
from amsim.inputs.published.names import bundled_countries
from amsim.inputs.scenarios import protocols
from amsim.labels import TREATED, capitalised
from amsim.questions.imports.children import DEFINITION_WORDS
from amsim.report.page import style

_HERE = Path(__file__).parent
WHOLE_COUNTRY = {"": "The whole country"}
_USUAL_TARGET = 90
_PLANS = f"{form.PLAN} {form.DISTRICTS}"


def _with_message(id: str, control: TagChild) -> Tag:
    """`page.js` fills the message in."""
    return tags.div(control, tags.div(id=f"{id}__message", class_="message", aria_live="polite"), class_="field")


def _text(field: Field, value: str = "") -> Tag:
    return _with_message(field.id, ui.input_text(field.id, field.label, value, width="100%", autocomplete="off"))


def _select(field: Field, choices: dict[str, str], selected: str | None = None) -> Tag:
    return _with_message(field.id, ui.input_select(field.id, field.label, choices, selected=selected, width="100%"))


def _for(questions: str, *parts: TagChild) -> Tag:
    """Shown only for these kinds of question."""
    return tags.div(*parts, data_for=questions)


def _file(id: str, words: str, most: int) -> Tag:
    return tags.div(
        tags.label(f"{words}, up to {most // limits.MEGABYTE} MB", for_=id),
        tags.input(id=id, type="file", class_="form-control", data_most_bytes=most, data_shiny_no_bind_input=""),
    )


def _forget(id: str) -> Tag:
    return tags.button("Stop using it", id=id, class_="btn btn-default btn-sm mb-2", hidden=True)


def _programme(name: str, title: str) -> Tag:
    target, today, price = form.programme_fields(name)
    slider = tags.div(  # the browser's own, which unlike Shiny's works by screen reader
        tags.label(f"{target.label}: ", tags.output(f"{_USUAL_TARGET}%"), for_=target.id),
        tags.input(id=target.id, type="range", min=0, max=100, value=_USUAL_TARGET, class_="form-range"),
    )
    title = capitalised(title)
    return tags.div(
        _for(_PLANS, ui.input_checkbox(form.chosen_id(name), title, name in TREATED, width="100%")),
        _for(form.SUPPLY, tags.p(title)),
        ui.panel_conditional(
            f"input.{form.chosen_id(name)} || input.{form.QUESTION.id} == '{form.SUPPLY}'",
            _for(_PLANS, _with_message(target.id, slider)),
            tags.div(_text(today), _text(price), class_="pair"),
            class_="programme",
        ),
    )


def _one_place() -> Tag:
    return _for(
        f"{form.PLAN} {form.SUPPLY}",
        _select(form.REGION, WHOLE_COUNTRY),
        _with_message(
            "upload", _file("upload", "Your survey of children: CSV, Excel, ENA, Stata or SPSS", limits.UPLOAD_BYTES)
        ),
        tags.div(id="survey"),
        tags.div(id="findings"),
        _forget("forget"),
        tags.details(
            tags.summary("Correct today's figures"),
            tags.p("A blank field takes the figure shown in it.", class_="note"),
            _select(form.DEFINITION, DEFINITION_WORDS),
            *map(_text, form.TODAY),
        ),
    )


def _districts() -> Tag:
    files = {
        form.TABLE: ("CSV or Excel", limits.UPLOAD_BYTES),
        form.OUTLINES: ("GeoJSON or a zipped shapefile", limits.MAP_UPLOAD_BYTES),
    }
    note = "A row for each district: its name, children under five, GAM and SAM, and any mortality or admissions."
    return _for(
        form.DISTRICTS,
        tags.p(note, class_="note"),
        *(
            tags.div(
                _with_message(field.id, _file(field.id, f"{field.label}: {kinds}", most)),
                tags.div(id=f"{field.id}__refusal", class_="message own", aria_live="polite"),
                tags.div(id=f"{field.id}__read"),
                _forget(f"{field.id}__forget"),
            )
            for field, (kinds, most) in files.items()
        ),
    )


def _supply() -> Tag:
    ticks = [ui.input_checkbox(form.compared_id(name), it, True, width="100%") for name, it in protocols.TITLES.items()]
    return _for(
        form.SUPPLY,
        tags.h2("The supply"),
        _text(form.CARTONS_A_YEAR),
        _text(form.USD_A_YEAR),
        tags.p("Count SAM's and MAM's together. For a cut of 40%, you can type 60%.", class_="note"),
        _with_message(form.PROTOCOLS.id, tags.details(tags.summary(form.PROTOCOLS.label), *ticks)),
    )


def _questions() -> Tag:
    programmes, years = [_programme(*each) for each in form.TITLES.items()], form.first_years()
    first, last, met = (_text(field, years[field.id]) for field in form.YEARS)
    return tags.div(
        _select(form.QUESTION, form.QUESTIONS),
        tags.h2("Where"),
        _select(form.COUNTRY, {it.name: it.name for it in bundled_countries()}, DEFAULT_PLACE),
        _one_place(),
        _districts(),
        _supply(),
        tags.h2("When"),
        tags.div(first, last, _for(_PLANS, met), class_="pair"),
        _for(_PLANS, ui.input_checkbox(form.MONTHLY.id, form.MONTHLY.label)),
        tags.h2("What"),
        *reversed(programmes[: len(TREATED)]),  # SAM first
        _for(
            _PLANS,
            _select(form.PROTOCOL, {"": "As today"} | protocols.TITLES),
            tags.details(tags.summary("Prevention"), *programmes[len(TREATED) :]),
            _text(form.BUDGET),
            _for(form.DISTRICTS, _text(form.FLOOR)),
            tags.p(
                "With a budget, amsim finds the best mix of the ticked programmes, up to their targets. Its real cost "
                "is uncertain, and can be more.",
                class_="note",
            ),
        ),
        class_="questions",
    )


def page(_request: object = None) -> Tag:
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="icon", href="data:,"),
            tags.style(ui.HTML(style() + (_HERE / "page.css").read_text(encoding="utf-8"))),
        ),
        tags.h1("What would it cost to prevent and treat acute malnutrition, and what would it achieve?"),
        tags.a("Go to the answer", href="#results", class_="skip"),
        tags.main(
            _questions(),
            tags.div(
                tags.div("Starting.", id="status", role="status"),
                tags.div(id=f"{form.ELSEWHERE}__message", class_="message"),
                tags.div(
                    ui.download_button("report", "Report"),
                    ui.download_button("workbook", "Workbook"),
                    ui.download_button("scenario", "Scenario file"),
                    id="downloads",
                ),
                tags.div(id="answer"),
                id="results",
                tabindex=-1,
                class_="stale",
            ),
        ),
        tags.script(
            *(ui.HTML((_HERE / name).read_text(encoding="utf-8")) for name in ("page.js", "upload.js", "districts.js"))
        ),
        title="amsim",
        lang="en",
    )
