"""The manual's examples work, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pytest
from helpers import FULL, ROOT, SCENARIOS, run
from nbclient import NotebookClient

from amsim.inputs.scenarios.keys import all_keys, known_keys

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture(autouse=True)
def beside_the_scenarios(in_scratch_folder):
    shutil.copytree(SCENARIOS, "scenarios")


@pages_with("toml")
def test_scenario_examples_calibrate(cli, page):
    for text in blocks(page, "toml"):
        Path("example.toml").write_text(text, encoding="utf-8")
        status, _, message = cli("check", "example.toml")
        assert status == 0, message


@pages_with("python")
@pytest.mark.slow
def test_python_examples_run(page):
    names = {}
    for text in blocks(page, "python"):
        exec(text, names)
    assert "amsim" in names


@pytest.mark.slow
@pages_with("sh")
def test_commands_run(cli, page):
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line.replace("--draws 100", "--draws 3"), comments=True)
        simulates = arguments[0] in ("combinations", "sensitivity", "places", "protocols") or ".toml" in arguments[0]
        smaller = ["--children", "3000", "--workers", "1"] if simulates else []
        if arguments[0] == "scorecard":
            smaller = ["--children", "3000"]
        if "study/" in arguments[0] and "--draws" not in arguments:
            smaller += ["--draws", "3"]
        status, _, message = cli(*arguments, *smaller)
        assert (program, status) == ("amsim", 0), f"{line}\n{message}"


@pytest.mark.rounding
def test_the_readmes_output_is_real():
    """To within its own error, since another processor may give a few other lives."""

    def cells(line):
        pairs = re.findall(r"([\d,.]+) ±([\d,.]+)", line)
        return np.array([[float(figure.replace(",", "")) for figure in pair] for pair in pairs])

    printed = {line.split("  ")[0]: line for line in str(run(file="alt1.toml", children=100_000)).splitlines()}
    for line in blocks(ROOT / "README.md", "text")[0].splitlines()[2:]:
        shown, found = cells(line), cells(printed[line.split("  ")[0]])
        assert shown.size and (np.abs(shown - found) <= shown[:, 1:]).all(), line


def test_every_key_and_measure_is_in_the_manual(everything):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    keys = {key.split(".")[-1] for key in all_keys(known_keys()) if not key.startswith(("parameters.", "tables."))}
    words = keys - {"*", "NAME"} | set(everything.summary.measure) | {f"{name}.csv" for name in everything.tables}
    assert {word for word in words if word not in manual} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = target or page.name
        assert (page.parent / target).exists(), target
        if heading:
            text = (page.parent / target).read_text(encoding="utf-8").lower().replace("'", "").replace(".", "")
            assert f"# {heading.replace('-', ' ')}\n" in text


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_hold_their_pictures_and_run(path):
    notebook = nbformat.read(path, 4)
    assert "image/png" in str(notebook) and "### Solutions" in str(notebook)
    for cell in notebook.cells:
        if not FULL:
            cell.source = re.sub(r"children=(20|30)_000", "children=3_000", cell.source).replace("draws=40", "draws=4")
            cell.source = cell.source.replace("children=10_000", "children=2_000").replace("60_000", "20_000")
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": path.parent}}).execute()
