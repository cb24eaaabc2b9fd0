"""A survey from the browser. The file comes in a request of its own, so no session waits for it or keeps it."""

import json
from pathlib import PurePath
from typing import Any

from htmltools import HTML, tags
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from amsim.app.choices import choices_for
from amsim.app.workers import Workers
from amsim.errors import InputError, RunError
from amsim.inputs import limits
from amsim.inputs.anthropometry.reading import Choices, UnsettledError
from amsim.inputs.anthropometry.table import sheet_of_children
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


async def answer_upload(request: Request, workers: Workers) -> Response:
    """The file's name is only ever shown."""
    name, data = PurePath(tidy(request.query_params.get("name", ""))[:80].replace("/", " ") or "The file"), bytearray()
    choices = Choices(**json.loads(request.query_params.get("choices", "{}")))
    try:
        async for part in request.stream():
            data += part
            if len(data) > limits.UPLOAD_BYTES:
                megabytes = limits.UPLOAD_BYTES // limits.MEGABYTE
                raise InputError(f"{name} is over {megabytes} MB. Keep only the columns needed.")
        return JSONResponse(await workers.reading(read_upload, name, bytes(data), choices))
    except (InputError, RunError) as error:
        return JSONResponse({"message": str(error)})
    except ClientDisconnect:
        return Response(status_code=400)
    finally:
        data.clear()  # an error's traceback would keep it
