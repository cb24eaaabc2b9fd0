"""What is on the page."""

from pathlib import Path

from htmltools import Tag, TagChild, tags
from shiny import ui

from amsim.app import form
from amsim.app.form import Field
from amsim.inputs import limits
from amsim.inputs.packs.files import DEFAULT_PLACE
from amsim.inputs.published.names import bundled_countries
from amsim.labels import TREATED
from amsim.questions.imports.children import DEFINITION_WORDS
from amsim.report.page import style

_HERE = Path(__file__).parent
WHOLE_COUNTRY = {"": "The whole country"}
_USUAL_TARGET = 90


def _with_message(id: str, control: TagChild) -> Tag:
    """`page.js` fills the message in."""
    return tags.div(control, tags.div(id=f"{id}__message", class_="message", aria_live="polite"), class_="field")


def _text(field: Field, value: str = "") -> Tag:
    return _with_message(field.id, ui.input_text(field.id, field.label, value, width="100%", autocomplete="off"))


def _select(field: Field, choices: dict[str, str], selected: str | None = None) -> Tag:
    return _with_message(field.id, ui.input_select(field.id, field.label, choices, selected=selected, width="100%"))


def _programme(name: str, title: str) -> Tag:
    target, today, price = form.programme_fields(name)
    slider = tags.div(  # the browser's own, which unlike Shiny's works by screen reader
        tags.label(f"{target.label}: ", tags.output(f"{_USUAL_TARGET}%"), for_=target.id),
        tags.input(id=target.id, type="range", min=0, max=100, value=_USUAL_TARGET, class_="form-range"),
    )
    return tags.div(
        ui.input_checkbox(form.chosen_id(name), title[0].upper() + title[1:], name in TREATED, width="100%"),
        ui.panel_conditional(
            f"input.{form.chosen_id(name)}",
            _with_message(target.id, slider),
            tags.div(_text(today), _text(price), class_="pair"),
            class_="programme",
        ),
    )


def _questions() -> Tag:
    programmes, years = [_programme(*each) for each in form.TITLES.items()], form.first_years()
    megabytes = limits.UPLOAD_BYTES // limits.MEGABYTE
    upload = tags.div(
        tags.label(f"Your survey of children: CSV, Excel, ENA, Stata or SPSS, up to {megabytes} MB", for_="upload"),
        tags.input(
            id="upload",
            type="file",
            class_="form-control",
            data_most_bytes=limits.UPLOAD_BYTES,
            data_shiny_no_bind_input="",
        ),
    )
    return tags.div(
        tags.h2("Where"),
        _select(form.COUNTRY, {it.name: it.name for it in bundled_countries()}, DEFAULT_PLACE),
        _select(form.REGION, WHOLE_COUNTRY),
        _with_message("upload", upload),
        tags.div(id="survey"),
        tags.div(id="findings"),
        tags.button("Stop using it", id="forget", class_="btn btn-default btn-sm mb-2", hidden=True),
        tags.details(
            tags.summary("Correct today's figures"),
            tags.p("A blank field takes the figure shown in it.", class_="note"),
            _select(form.DEFINITION, DEFINITION_WORDS),
            *map(_text, form.TODAY),
        ),
        tags.h2("When"),
        tags.div(*(_text(field, years[field.id]) for field in form.YEARS), class_="pair"),
        ui.input_checkbox(form.MONTHLY.id, form.MONTHLY.label),
        tags.h2("What"),
        *reversed(programmes[: len(TREATED)]),  # SAM first
        tags.details(tags.summary("Prevention"), *programmes[len(TREATED) :]),
        _text(form.BUDGET),
        tags.p(
            "With a budget, amsim finds the best mix of the ticked programmes, up to their targets. Its real cost is "
            "uncertain, and can be more.",
            class_="note",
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
        tags.script(*(ui.HTML((_HERE / name).read_text(encoding="utf-8")) for name in ("page.js", "upload.js"))),
        title="amsim",
        lang="en",
    )
