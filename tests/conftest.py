import os

# Before Numba is imported: an index out of bounds must raise, not corrupt a neighbour.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")

import pytest
from browsing import chromium, served
from helpers import SCENARIOS

import amsim
from amsim.cli.main import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def everything():
    """Baseline to alt5 at the default size."""
    return amsim.run([amsim.load(SCENARIOS / f"alt{n}.toml", engine="compiled") for n in range(1, 6)], workers=1)


def under_the_current_evidence(model):
    files = [SCENARIOS / "current" / f"alt{n}.toml" for n in (1, 5)]
    return amsim.run([amsim.load(file, model, engine="compiled") for file in files], workers=1)


@pytest.fixture(scope="session")
def current():
    """Baseline, alt1 and alt5 under the current evidence, and so in the growth model."""
    return under_the_current_evidence({})


@pytest.fixture(scope="session")
def current_chain():
    return under_the_current_evidence({"model": "chain"})


@pytest.fixture(params=["everything", "current", "current_chain"])
def either_evidence(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and return its exit status, output and errors."""

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code or 0, *capsys.readouterr()

    return call


@pytest.fixture(scope="module")
def site():
    """A browser, and the address of the page."""
    with served() as address, chromium() as browser:
        yield browser, address
