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
from helpers import ROOT, SCENARIOS

pytestmark = pytest.mark.slow


def call(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def copy_of_the_source():
    shutil.copytree(ROOT / "amsim", "source/amsim", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")
    return Path("source").absolute()


def lowest_versions():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    declared = setup["options"]["install_requires"] + setup["options.extras_require"]["app"]
    return [line.partition(",")[0].replace(">=", "==") for line in declared.split()]


@pytest.mark.parametrize("pins", [[], lowest_versions()], ids=["newest", "lowest"])
def test_a_wheel_does_the_main_job_in_a_clean_environment_and_never_writes_to_its_own_folder(pins):
    call(sys.executable, "-m", "build", "--wheel", "--outdir", "dist", copy_of_the_source())
    venv.create("clean", with_pip=True)
    programs = Path("clean", "Scripts" if os.name == "nt" else "bin").absolute()
    (wheel,) = Path("dist").glob("*.whl")
    assert wheel.stat().st_size < 2_000_000
    call(programs / "python", "-m", "pip", "install", "--quiet", f"{wheel}[app]", *pins)
    package = next(Path("clean").glob("**/site-packages/amsim"))
    installed = sorted(package.rglob("*"))
    for path in (package, *installed):
        path.chmod(0o555)
    try:
        job = [programs / "amsim", SCENARIOS / "alt1.toml", "--children", "2000", "--workers", "2", "--out", "run"]
        assert "Deaths averted" in call(*job).stdout
        call(programs / "amsim", "report", "run", "--excel")
        call(programs / "amsim", "init", "mine")
        assert "is born" in call(programs / "amsim", "trace", "mine/alt1.toml", "--child", "7").stdout
        Path("children.csv").write_text("age,sex,weight,height\n12,m,9.5,75\n12,m,7.8,75\n20,f,10,80\n")
        assert "33.33" in call(programs / "amsim", "import", "children.csv", "--out", "survey").stdout
        regions = [
            "places",
            "mine/alt2.toml",
            "--children",
            "300",
            "--budget",
            "1e8",
            "--levels",
            "0.9",
            "--workers",
            "2",
        ]
        assert "Oromia" in call(programs / "amsim", *regions).stdout
        protocols = call(programs / "amsim", "protocols", "mine/baseline.toml", "--country", "Niger", "--children", 300)
        assert "optima" in protocols.stdout
        with served(programs / "python") as address, urlopen(address) as page:
            assert "Target for SAM treatment" in page.read().decode()
        assert sorted(package.rglob("*")) == installed  # which also holds for root, whom permissions do not stop
    finally:
        for path in (package, *installed):
            path.chmod(0o755)


def test_compiling_happens_once_says_so_and_follows_an_edit_to_a_rule():
    source = copy_of_the_source()
    script = "import amsim; print(amsim.run(amsim.load(children=200, engine='compiled')).births.preterm_share.max())"

    def preterm_share():
        done = call(sys.executable, "-c", script, cwd=source, env=os.environ | {"AMSIM_CACHE": str(source / "cache")})
        return float(done.stdout), done.stderr.count("Compiling")

    (first, notices), again = preterm_share(), preterm_share()
    assert first < 1 and notices == 1 and again == (first, 0)
    registry = source / "amsim/model/registry/counting.py"
    registry.write_text(
        registry.read_text(encoding="utf-8").replace("PRETERM_WEEKS = 37.0", "PRETERM_WEEKS = 99.0"), "utf-8"
    )
    assert preterm_share() == (1, 1)


def test_a_misspelt_field_in_a_rule_fails_mypy():
    source = copy_of_the_source()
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
