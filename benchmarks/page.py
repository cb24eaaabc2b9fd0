"""From a moved slider to a fresh answer in a real browser, against a whole command of 1,000 children."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from browsing import answered, chromium, served, visit  # noqa: E402

ROUNDS = 7
MOVE = """(value) => new Promise((done) => {
  const slider = document.getElementById("interventions__sam_treatment__coverage");
  const results = document.getElementById("results");
  const started = performance.now();
  slider.value = value;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
  new MutationObserver(() => results.classList.contains("stale") || done((performance.now() - started) / 1000))
    .observe(results, { attributes: true });
})"""


def command_seconds():
    with tempfile.TemporaryDirectory() as scratch:
        job = [ROOT / "scenarios" / "alt1.toml", "--children", "1000", "--engine", "compiled", "--out", scratch]
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "amsim", *job], check=True, capture_output=True)
        return time.perf_counter() - started


def main():
    command = statistics.median(command_seconds() for _ in range(ROUNDS))
    with served() as address, chromium() as browser:
        page, _ = visit(browser, address)
        answered(page, "Sharper")
        slider = statistics.median(page.evaluate(MOVE, 80 - step) for step in range(ROUNDS))
    print(f"slider {slider:.2f} s; command {command:.2f} s; ratio {slider / command:.2f}")


if __name__ == "__main__":
    main()
