"""The package as a user gets it, and its compiled code as time passes."""

import configparser
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from urllib.request import urlopen

import pytest
from browsing import served
from helpers import ROOT, SCENARIOS, some_of

pytestmark = pytest.mark.slow
CONCEIVING = """
import numpy as np
from amsim.engines.stepping import conceive_all
from amsim.model.child import Child
from amsim.model.machinery.records import blank
from amsim.model.parameters import Constants, Model
conceive_all(Model(blank(Constants, 1), 0, 0, 0, 0), children := blank(Child, 1), np.arange(1), False)
print(children[0].born)
"""


@pytest.fixture(autouse=True)
def as_a_user_has_it(monkeypatch, tmp_path):
    monkeypatch.setenv("AMSIM_CACHE", str(tmp_path / "cache"))
    for name in ("NUMBA_BOUNDSCHECK", "PYTHONDONTWRITEBYTECODE"):
        monkeypatch.delenv(name, raising=False)


def call(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def copy_of_the_source():
    shutil.copytree(ROOT / "amsim", "source/amsim", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")
    return Path("source").absolute()


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def lowest_versions():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    declared = setup["options"]["install_requires"] + setup["options.extras_require"]["app"]
    return [line.partition(",")[0].replace(">=", "==") for line in declared.split()]


def test_a_git_address_installs_every_file_of_the_package():
    source = copy_of_the_source()
    for step in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All"]):
        call("git", *step, cwd=source)
    address = source.as_uri().replace("file://", "git+file://localhost")
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", "site", f"amsim @ {address}")
    assert files_in(Path("site/amsim")) == files_in(source / "amsim")


@pytest.mark.parametrize("pins", some_of([lowest_versions(), []], 2), ids=lambda pins: "lowest" if pins else "newest")
def test_a_wheel_does_the_main_jobs_in_a_clean_environment_compiles_once_and_never_writes_to_its_own_folder(pins):
    call(sys.executable, "-m", "build", "--wheel", "--outdir", "dist", copy_of_the_source())
    venv.create("clean", with_pip=True)
    programs = Path("clean", "Scripts" if os.name == "nt" else "bin").absolute()
    (wheel,) = Path("dist").glob("*.whl")
    assert wheel.stat().st_size < 2_000_000
    call(programs / "python", "-m", "pip", "install", "--quiet", "--no-compile", f"{wheel}[app]", *pins)
    call(programs / "python", "-m", "compileall", "-q", next(Path("clean").glob("**/site-packages/amsim")))
    package = next(Path("clean").glob("**/site-packages/amsim"))
    installed = sorted(package.rglob("*"))
    for path in (package, *installed):
        path.chmod(0o555)
    try:
        job = [programs / "amsim", SCENARIOS / "alt1.toml", "--children", "2000", "--workers", "2", "--out"]
        first, again = call(*job, "run"), call(*job, "again")
        assert "Deaths averted" in first.stdout and [it.stderr.count("Compiling") for it in (first, again)] == [1, 0]
        call(programs / "amsim", "report", "run", "--excel")
        call(programs / "amsim", "init", "mine")
        assert "is born" in call(programs / "amsim", "trace", "mine/alt1.toml", "--child", "7").stdout
        Path("children.csv").write_text("age,sex,weight,height\n12,m,9.5,75\n12,m,7.8,75\n20,f,10,80\n")
        assert "33.33" in call(programs / "amsim", "import", "children.csv", "--out", "survey").stdout
        regions = ["places", "mine/alt2.toml", "--children", "300", "--budget", "1e8", "--levels", "0.9"]
        assert "Oromia" in call(programs / "amsim", *regions, "--model", "chain").stdout
        protocols = call(programs / "amsim", "protocols", "mine/baseline.toml", "--country", "Niger", "--children", 300)
        assert "optima" in protocols.stdout
        with served(programs / "python") as address, urlopen(address) as page:
            assert "Target for SAM treatment" in page.read().decode()
        assert sorted(package.rglob("*")) == installed  # which also holds for root, whom permissions do not stop
    finally:
        for path in (package, *installed):
            path.chmod(0o755)


def test_compiled_code_follows_an_edit_to_a_rule_in_another_file():
    source = copy_of_the_source()

    def first_birth():
        done = call(sys.executable, "-c", CONCEIVING, cwd=source)
        return float(done.stdout), done.stderr.count("Compiling")

    (first, notices), again = first_birth(), first_birth()
    assert notices == 1 and again == (first, 0)
    rules = source / "amsim/model/sampling.py"
    rules.write_text(rules.read_text(encoding="utf-8").replace("EXIT_AGE) - EXIT_AGE", "EXIT_AGE) - 4"), "utf-8")
    assert first_birth() == (pytest.approx(first + 1), 1)


def test_a_misspelt_field_in_a_rule_fails_mypy():
    source = copy_of_the_source()
    if (ROOT / ".mypy_cache").is_dir():  # which has the libraries checked already
        shutil.copytree(ROOT / ".mypy_cache", source / ".mypy_cache")
    slips = {
        "child.onset_rr": "child.onset_r",
        "period.onset_rr": "period.onsets",
        "protocol.enrol_rate": "protocol.enrol",
    }
    rules = source / "amsim/model/hazards.py"
    text = rules.read_text(encoding="utf-8")
    for right, wrong in slips.items():
        text = text.replace(right, wrong)
    rules.write_text(text, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "mypy", rules], cwd=source, capture_output=True, text=True, check=False
    )
    assert all(f'has no attribute "{wrong.split(".")[1]}"' in done.stdout for wrong in slips.values()), done.stdout
