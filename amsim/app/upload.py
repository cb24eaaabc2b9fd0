"""Files from the browser. Each comes in a request of its own, so no session waits for it or keeps its bytes."""

import json
from collections.abc import Awaitable, Callable, Mapping
from pathlib import PurePath
from typing import Any

from attrs import evolve
from htmltools import HTML, tags
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from amsim.app.choices import choices_for, column_choices
from amsim.app.form import OUTLINES, TABLE
from amsim.app.visit import Visit
from amsim.app.workers import Workers
from amsim.errors import InputError, RunError
from amsim.inputs import limits
from amsim.inputs.anthropometry.reading import Choices, UnsettledError
from amsim.inputs.anthropometry.table import sheet_of_children
from amsim.inputs.formats.maps import simplified
from amsim.inputs.places.columns import table_among
from amsim.inputs.places.opening import Layers, Sheets, map_in, table_in
from amsim.inputs.tables.sheets import sheets_in
from amsim.inputs.text import tidy
from amsim.questions.imports.children import surveys_by_definition
from amsim.report.page import fragment


def read_upload(name: PurePath, data: bytes, choices: Choices) -> dict[str, Any]:
    """What `upload.js` is told: how the file was read and, if nothing is in doubt, its keys and what was found."""
    try:
        if not (sheet := sheet_of_children(sheets_in(data, name, []), choices)):
            raise InputError(
                f"{name} is not a survey with a row for each child. It needs age, sex, weight and height, or muac."
            )
        surveys, section, reading = surveys_by_definition(sheet, choices)
    except UnsettledError as error:
        message = f"{name} cannot be used until you settle what is marked below."
        return {"message": message, "html": str(choices_for(str(name), error.reading, error.doubts, choices.flags))}
    findings = tags.details(tags.summary("Your survey is in use"), HTML(fragment([section])), open=True)
    html = choices_for(str(name), reading, [], choices.flags)
    return {"surveys": surveys, "findings": str(findings), "html": str(html)}


def read_table(name: PurePath, data: bytes) -> tuple[Sheets, str]:
    table = table_in(data, name)
    sheet, top = table_among(table, {})
    return table, str(column_choices(str(name), sheet.rows[top][1]))


def read_outlines(name: PurePath, data: bytes) -> tuple[Layers, str]:
    outlines = map_in(data, name)
    return evolve(outlines, parts=list(map(simplified, outlines.parts))), str(
        tags.p(f"{name} is in use.", class_="note")
    )


_OF_DISTRICTS: dict[str, tuple[Callable[..., tuple[object, str]], int]] = {
    TABLE.id: (read_table, limits.UPLOAD_BYTES),
    OUTLINES.id: (read_outlines, limits.MAP_UPLOAD_BYTES),
}


async def _answer(
    request: Request, most: int, read: Callable[[PurePath, bytes], Awaitable[dict[str, Any]]]
) -> Response:
    """The file's name is only ever shown."""
    name, data = PurePath(tidy(request.query_params.get("name", ""))[:80].replace("/", " ") or "The file"), bytearray()
    try:
        async for part in request.stream():
            data += part
            if len(data) > most:
                raise InputError(
                    f"{name} is over {most // limits.MEGABYTE} MB. Keep only the columns or layers needed."
                )
        return JSONResponse(await read(name, bytes(data)))
    except (InputError, RunError) as error:
        return JSONResponse({"message": str(error)})
    except ClientDisconnect:
        return Response(status_code=400)
    finally:
        data.clear()  # an error's traceback would keep it


async def answer_upload(request: Request, workers: Workers) -> Response:
    choices = Choices(**json.loads(request.query_params.get("choices", "{}")))
    return await _answer(request, limits.UPLOAD_BYTES, lambda *file: workers.reading(read_upload, *file, choices))


async def answer_districts(request: Request, workers: Workers, visits: Mapping[str, Visit]) -> Response:
    """A table or a map, for one visit. One with no name is to be forgotten."""
    asked = request.query_params
    visit, kind, number = visits.get(asked.get("visit", "")), asked.get("kind", ""), asked.get("number", "")
    if not visit or kind not in _OF_DISTRICTS or not number.isdecimal():
        return Response(status_code=404)
    reader, most = _OF_DISTRICTS[kind]

    async def read(name: PurePath, data: bytes) -> dict[str, Any]:
        found, html = await workers.reading(reader, name, data) if asked.get("name") else (None, "")
        visit.keep(kind, int(number), found)
        return {"html": html}

    return await _answer(request, most, read)
