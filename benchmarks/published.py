"""amsim beside IHME's 2022 study: the fall in SAM prevalence at 6-59 months in 2026, at each cumulative step."""

from job import HERE

import amsim

PUBLISHED = {"sam": 18.1, "mam": 26.4, "sqlns": 34.1, "birth": 34.6, "zinc": 38.4}


def falls(**run):
    files = [HERE.parent / "scenarios" / "ihme2022" / f"{name}.toml" for name in PUBLISHED]
    draws = amsim.run([amsim.load(file, engine="compiled", **run) for file in files]).draws
    sam = draws.query("year == '2026'").pivot(index="draw", columns="scenario", values="sam_prevalence")
    return 100 * (1 - sam[list(PUBLISHED)].div(sam.baseline, axis=0))


if __name__ == "__main__":
    central, drawn = falls(children=2_000_000).iloc[0], falls(draws=100).quantile([0.025, 0.975])
    for name, published in PUBLISHED.items():
        lower, upper = drawn[name]
        print(f"{name:6} published {published}%, amsim {central[name]:.1f}% ({lower:.1f}-{upper:.1f})")
