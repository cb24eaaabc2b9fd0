"""The command that opens the page."""

import threading
import webbrowser
from contextlib import suppress
from importlib.util import find_spec

import click

from amsim.errors import InputError


@click.command(short_help="Plan in a browser, with no files to edit.")
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="Default: 8000, or any that is free.")
@click.option(
    "--host", default="127.0.0.1", metavar="ADDRESS", help="Default: this computer only. The page has no password."
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def app(port: int | None, host: str, no_browser: bool) -> None:
    """Open a page on which to choose a place and its targets, and see the brief and the supply plan."""
    if not find_spec("shiny"):
        raise InputError('The page needs Shiny. In amsim\'s folder, run: pip install ".[app]"')
    from amsim.app.serving import serve_page

    def ready(address: str) -> None:
        click.echo(f"The page is at {address}. Press Ctrl-C to stop it.")
        if not no_browser:  # on a thread, as some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve_page(host, port, ready)
