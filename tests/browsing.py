"""The page in a real browser, served on this machine alone."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from amsim.app import form

needs_a_browser = pytest.mark.skipif(
    not shutil.which("chromium") and not os.environ.get("CI"), reason="needs chromium on the PATH"
)
SURVEY = "age,sex,weight,height,muac\n" + "12,m,9.5,75,150\n" * 86 + "12,m,7.8,75,130\n" * 11 + "36,m,10.6,95,110\n" * 3
KEY_OR_FLAG = r"--[a-z]|[a-z]_[a-z]|\b[a-z]{2,}\.[a-z]{2,}|\[[a-z]+\]|\b[a-z]+ = "
PATIENCE_MS = 1_500_000  # only so that a hang ends as a failure


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)


@contextmanager
def served(python=sys.executable):
    command = [str(python), "-m", "amsim", "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+\d", server.stdout.readline())[0]
        finally:
            server.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            try:
                server.wait(60)
            finally:
                server.kill()


def visit(browser, address, width=1280):
    """Return the page, and a list of its errors and of anything that it asks of another address."""
    page, trouble = browser.new_context(viewport={"width": width, "height": 900}).new_page(), []
    page.set_default_timeout(PATIENCE_MS)
    for event in ("pageerror", "dialog"):
        page.on(event, lambda what: trouble.append(what))
    page.on("console", lambda it: it.type != "error" or trouble.append(it.text))
    page.on("request", lambda it: it.url.startswith(("data:", address)) or trouble.append(it.url))
    page.goto(address)
    return page, trouble


def answered(page, status=""):
    """Wait for a fresh answer, and return its four figures."""
    page.wait_for_selector(f"#results:not(.stale) #status:has-text('{status}')")
    return page.locator(".tile strong").all_inner_texts()


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    download.value.save_as(download.value.suggested_filename)
    return download.value.suggested_filename


def filled_in(**typed):
    chosen = {"country": "Mali", "change__sam_treatment": True, "interventions__sam_treatment__coverage": 0}
    return dict.fromkeys(form.IDS, "") | form.first_years() | chosen | typed
