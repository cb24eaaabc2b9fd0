"""Whom the server answers, and what an upload costs the others. Every server here is on loopback."""

import json
import socket
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import pytest
import uvicorn
from browsing import PATIENCE_MS, SURVEY
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from amsim.app import form, upload
from amsim.app.serving import application
from amsim.app.workers import Workers

PATIENCE = PATIENCE_MS / 1000


@pytest.fixture(scope="module")
def workers():
    with closing(Workers()) as own:
        yield own


@contextmanager
def serving(workers, host="127.0.0.1"):
    """As if it listened on `host`."""
    server = uvicorn.Server(uvicorn.Config(application(host, workers), log_level="warning"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := threading.Thread(target=server.run, args=([listener],))).start()
        try:
            yield listener.getsockname()
        finally:
            server.should_exit = True
            thread.join()


def requested(address, path="/", body=None, headers=None):
    with closing(HTTPConnection(*address, timeout=PATIENCE)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        response = connection.getresponse()
        return response.status, response.read()


def uploaded(address, text, name="any.csv"):
    return json.loads(requested(address, f"/survey?{urlencode({'name': name})}", text.encode())[1])


def opened(address, host="localhost", origin=None):
    """The socket is to the test's own server, whatever the header says."""
    return connect(f"ws://{host}/websocket/", sock=socket.create_connection(address), origin=origin, max_size=None)


def statuses(address, host, origin):
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    found = {requested(address, *each, headers=headers)[0] for each in (("/",), ("/survey", b""))}
    try:
        with opened(address, host, origin):
            return found | {200}
    except InvalidStatus as refusal:
        return found | {refusal.response.status_code}


@pytest.mark.parametrize(
    ("host", "accepted", "refused"),
    [
        ("127.0.0.1", ["localhost:9", "127.0.0.1:9", "[::1]:9"], ["192.0.2.7", "office", "localhost.example.org"]),
        ("0.0.0.0", ["192.0.2.7:9", "localhost", "office:9", "office.local"], ["office.example.org", "1.2.3.4.test"]),
        ("Plans.test", ["plans.test:9"], ["other.test"]),
    ],
)
def test_the_page_answers_to_its_own_names_and_not_to_one_rebound_to_it(workers, monkeypatch, host, accepted, refused):
    monkeypatch.setattr(socket, "gethostname", lambda: "Office.lan")
    with serving(workers, host) as address:
        for name in accepted:
            assert statuses(address, name, f"http://{name}") == {200}, name
        for name in refused:
            assert statuses(address, name, f"http://{name}") == statuses(address, name, None) == {403}, name
        assert requested(address, headers={"Host": "[broken"})[0] in (400, 403)


def test_another_site_is_refused_even_on_another_port_of_this_computer(workers):
    with serving(workers, "0.0.0.0") as address:
        for origin in ("http://example.org", "http://localhost:3000", "http://192.0.2.7:8000", "null"):
            assert statuses(address, "localhost:8000", origin) == {403}, origin
        assert statuses(address, "localhost:8000", None) == {200}


def test_an_upload_is_read_from_memory_within_a_limit_and_its_name_is_no_path(workers):
    Path("own.csv").write_text(SURVEY)
    with serving(workers) as address:
        assert uploaded(address, SURVEY)["surveys"]["whz"]["wasting_prevalence"]["value"] == 0.14
        for text, words in (("", "not a survey"), ("x" * 5_000_001, "over 5 MB")):
            assert words in uploaded(address, text, str(Path("own.csv").absolute()))["message"]
    assert [path.name for path in Path().iterdir()] == ["own.csv"]


@pytest.mark.parametrize("start", [SURVEY, "\0"], ids=["read", "refused"])
def test_the_server_keeps_nothing_of_an_upload(workers, start):
    size = 2_000_000
    with serving(workers) as address:
        uploaded(address, start)
        tracemalloc.start()
        try:
            for _ in range(3):
                uploaded(address, start + " " * size)
            requested(address, "/nothing")  # by its answer, the last upload's request has ended
            kept, most = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
    assert kept < size / 2 < most


def test_while_one_visitors_file_is_read_another_uploads_and_is_answered(workers, monkeypatch):
    read, begun, go_on = upload.read_upload, Path("begun").absolute(), Path("go_on").absolute()

    def held(name, *rest):
        if name.stem == "slow":
            begun.touch()
            while not go_on.exists():
                time.sleep(0.01)
        return read(name, *rest)

    monkeypatch.setattr(upload, "read_upload", held)
    typed = dict.fromkeys(form.IDS, "") | form.first_years() | {"country": "Mali", form.DEFINITION.id: "whz"}
    with serving(workers) as address, ThreadPoolExecutor(1) as first:
        try:
            slow = first.submit(uploaded, address, SURVEY, "slow.csv")
            while not (begun.exists() or slow.done()):
                time.sleep(0.01)
            asked = {"edits": 1, "typed": typed, "surveys": uploaded(address, SURVEY)["surveys"]}
            with opened(address) as other:
                other.send(json.dumps({"method": "init", "data": {"asked": asked}}))
                while not (answer := json.loads(other.recv(PATIENCE)).get("custom", {}).get("answer")):
                    pass
            assert "Your survey" in answer["html"] and not slow.done()
        finally:
            go_on.touch()
        assert slow.result()["surveys"]
