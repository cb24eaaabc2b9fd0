"""The peers' model, written apart from amsim's: wasting, three infections and deaths, in fixed steps of NumPy.

Every chance is tabulated once by joint state, so a step is a few look-ups and comparisons for each child.
"""

import json
from pathlib import Path

import numpy as np

YEAR = 365.25
EDGES = np.array([7 / YEAR, 28 / YEAR, 0.5, 1, 2])
SHAPE = (2, 6, 4, 8)  # sex, age group, wasting, and a bit for each infection
MACHINES = ("death", "wasting", "diarrhea", "lri", "measles")


class Daily:
    def __init__(self, path, step_days):
        self.job = job = json.loads(Path(path).read_text(encoding="utf-8"))
        self.years = step_days / YEAR
        of = {name: np.array(value) for name, value in job.items()}
        sex, group, wasting, illness = np.indices(SHAPE).reshape(4, -1)
        ill = (illness[:, None] >> np.arange(3)) & 1 == 1
        risk = of["wasting_rr"][sex, group, wasting]

        worsen = of["onset"][sex, group, wasting] * np.where(ill, of["feedback"].T[wasting], 1).prod(axis=1)
        moving = (worsen + of["recovery"][sex, group, wasting]) * (group >= 2)
        self.moves = self.chance(moving)
        self.worsens = self.moves * worsen / np.maximum(moving, 1e-300)
        self.flips = self.chance(
            np.where(ill, of["cure"][sex, group], of["incidence"][sex, group] * risk[:, 0])
        ).T.copy()

        deadly = of["mortality"][sex, group]
        deadly[:, :3] *= risk[:, 1] * (ill | ((group < 2)[:, None] & (np.arange(3) < 2)))
        deadly[:, 3] *= wasting >= 2
        self.dies = self.chance(deadly.sum(axis=1))
        self.causes = deadly.cumsum(axis=1) / deadly.sum(axis=1, keepdims=True)
        self.deaths = np.zeros((2, 3 * job["children"]))  # counted and expected, by child

    def follow(self, children, state, dying):
        """Only for a job that names a file to keep them in, so that timed runs do not pay for it."""
        if "deaths_file" in self.job:
            self.deaths[0, children[dying]] += 1
            self.deaths[1, children] += self.dies[state]

    def save(self):
        if "deaths_file" in self.job:
            np.save(self.job["deaths_file"], self.deaths)

    def chance(self, rate):
        return -np.expm1(-rate * self.years)

    @staticmethod
    def group(age):
        return sum((age >= edge).view(np.int8) for edge in EDGES)

    def state(self, male, age, wasting, illness):
        return ((male * 6 + self.group(age)) * 4 + wasting) * 8 + illness

    def first_ages(self, luck):
        return np.interp(luck, self.job["age_shares"], [0, *EDGES, 5])

    def first_wasting(self, male, age, luck):
        cuts = np.array(self.job["prevalence"]).cumsum(axis=-1)[male * 1, np.maximum(self.group(age), 2), :3]
        return (luck[:, None] > cuts).sum(axis=1)

    def step(self, state, luck):
        """Who dies and of what, then who changes wasting and by how much, then who flips each infection."""
        dying = np.flatnonzero(luck[0] < self.dies[state])
        share = luck[0][dying] / self.dies[state[dying]]
        causes = (share[:, None] > self.causes[state[dying], :5]).sum(axis=1)

        def survivors(chosen):
            chosen[dying] = False
            return np.flatnonzero(chosen)

        movers = survivors(luck[1] < self.moves[state])
        change = np.where(luck[1][movers] < self.worsens[state[movers]], 1, -1)
        return dying, causes, movers, change, [survivors(luck[2 + bit] < self.flips[bit][state]) for bit in range(3)]
