"""How a survey or a table is read, as controls with which the visitor can change it."""

from collections.abc import Mapping, Sequence

from htmltools import Tag, TagAttrValue, tags

from amsim.app import form
from amsim.inputs.anthropometry.account import counted
from amsim.inputs.anthropometry.reading import FLAGS, OTHERS, ROLES, UNIT, Doubt, Reading, meanings_for
from amsim.labels import capitalised

_OF_A_TABLE = {
    "place": "The district",
    "parent": "Its region",
    "pcode": "Its P-code",
    "month": "The month",
    "mam_prevalence": "MAM",
    "children_6_59_months": "Children of 6-59 months",
    "population": "People of all ages",
    "under_five_share": "The share under five",
} | {it.key.removeprefix("survey."): it.label.removeprefix("Or ").removesuffix(", %") for it in form.TODAY}
_STAND_INS = {UNIT: "Its unit", OTHERS: "All other values"}


def _choice(
    label: str, options: Mapping[str, str], chosen: str | None, doubts: Sequence[str] = (), **data: TagAttrValue
) -> Tag:
    """What is in doubt starts with nothing chosen, so that the visitor can also confirm a guess."""
    chosen = None if doubts else chosen
    blank = tags.option("Choose" if doubts else "not understood, so not used", disabled=True, selected=True)
    select = tags.select(
        blank if chosen is None else None,
        [tags.option(words, value=value, selected=value == chosen) for value, words in options.items()],
        {f"data-{name}": value for name, value in data.items()},
        class_="form-select form-select-sm",
        aria_invalid="true" if doubts else None,
    )
    return tags.label(tags.span(label), select, tags.span(" ".join(doubts), class_="message error"), class_="choice")


def _role(role: str, reading: Reading, doubts: Sequence[Doubt]) -> Tag:
    def about(value: str | None) -> list[str]:
        return [doubt.text for doubt in doubts if (doubt.role, doubt.value) == (role, value)]

    headers = {"": "no column"} | {header: header for header in reading.headers}
    choices = [_choice("Column", headers, reading.columns.get(role, ""), about(None), role=role)]
    codes = {code.value: code for code in reading.codes.get(role, [])}
    doubted = [doubt.value for doubt in doubts if doubt.role == role and doubt.value is not None]
    for value in dict.fromkeys([*codes, *doubted]):
        label, code = _STAND_INS.get(value, value), codes.get(value)
        if code and value != UNIT:
            label += f" ({counted(code.count)})"
        meanings = {meaning: meaning.replace("_", " ") for meaning in meanings_for(role, value)}
        choices.append(_choice(label, meanings, code.meaning if code else None, about(value), role=role, value=value))
    return tags.fieldset(tags.legend(capitalised(ROLES[role])), choices)


def choices_for(name: str, reading: Reading, doubts: Sequence[Doubt], flags: str) -> Tag:
    """Roles keep their order, so that a control does not move from under the keyboard."""
    in_play = {*reading.columns, *(doubt.role for doubt in doubts)}
    absent = [_role(role, reading, doubts) for role in ROLES if role not in in_play]
    return tags.details(
        tags.summary(f"How {name} is read"),
        [_role(role, reading, doubts) for role in ROLES if role in in_play],
        tags.details(tags.summary("Roles with no column"), absent),
        _choice("Flags for implausible z-scores", FLAGS, flags),
        open=True,
    )


def column_choices(name: str, headers: Sequence[str]) -> Tag:
    options = {form.AS_READ: "as amsim reads it", form.NO_COLUMN: "no column"}
    options |= {form.HEADER + header: header for header in headers if header}
    choices = [tags.option(words, value=value) for value, words in options.items()]
    return tags.details(
        tags.summary(f"{name} is in use. Say which column is which"),
        [
            tags.label(
                tags.span(words),
                tags.select(choices, id=form.column_id(role), class_="form-select form-select-sm"),
                class_="choice",
            )
            for role, words in _OF_A_TABLE.items()
        ],
    )
