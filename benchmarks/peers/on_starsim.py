"""The job on Starsim. Usage: on_starsim.py JOB.json DAYS. Prints its seconds and counts as JSON."""

import json
import sys
import time

import numpy as np
import starsim as ss
from daily import MACHINES, SHAPE, YEAR, Daily

STATES = int(np.prod(SHAPE))


class Children(ss.Module):
    def __init__(self, model):
        super().__init__()
        self.model = model
        self.define_states(ss.IntArr("wasting", default=0), ss.IntArr("illness", default=0))
        self.luck = [ss.random(name=name) for name in MACHINES]
        self.starts = [ss.random(name=f"first_{name}") for name in ("age", "wasting")]
        self.births = np.random.default_rng(1)
        # By year: person-time, then worsenings, recoveries, each infection's flips and each cause's deaths.
        self.counts = np.zeros((6, 12, STATES))

    def init_post(self):
        super().init_post()
        people = self.sim.people
        people.age[people.auids] = self.model.first_ages(self.starts[0].rvs(people.auids))
        self.begin(people.auids)

    def begin(self, uids):
        people = self.sim.people
        self.wasting[uids] = self.model.first_wasting(~people.female[uids], people.age[uids], self.starts[1].rvs(uids))

    def step(self):
        people, model, counts = self.sim.people, self.model, self.counts[int(self.ti / YEAR)]
        uids, age = people.auids, people.age.values
        state = model.state(~people.female.values, age, self.wasting.values, self.illness.values)
        dying, causes, movers, change, flips = model.step(state, [each.rvs(uids) for each in self.luck])
        model.follow(np.asarray(uids), state, dying)

        counts[0] += np.bincount(state, minlength=STATES) * model.years
        np.add.at(counts, (np.where(change > 0, 1, 2), state[movers]), 1)
        np.add.at(counts, (6 + causes, state[dying]), 1)
        self.wasting[uids[movers]] += change
        for bit, flipping in enumerate(flips):
            np.add.at(counts[3 + bit], state[flipping], 1)
            self.illness[uids[flipping]] ^= 1 << bit
        people.request_death(uids[dying])
        people.request_removal(uids[age + model.years >= 5])

        born = ss.uids(people.grow(self.births.poisson(model.job["births"] * model.years)))
        people.age[born] = -self.births.random(len(born)) * model.years  # ageing follows, in this same step
        self.begin(born)


def main(path, days):
    model = Daily(path, step_days=1)

    def run(steps):
        sim = ss.Sim(
            n_agents=model.job["children"],
            dt=ss.days(1),
            start=ss.days(0),
            dur=ss.days(steps - 1),
            modules=Children(model),
            use_aging=True,
            verbose=0,
        )
        return sim.run()

    run(2)  # so that its compiling is not timed
    started = time.process_time()
    sim = run(days)
    seconds = time.process_time() - started
    children = next(module for module in sim.modules if isinstance(module, Children))  # a copy, which the sim made
    children.model.save()
    counts = children.counts.sum(axis=0)
    well = np.arange(STATES) % 2 == 0
    found = {
        "years": counts[0].sum(),
        "wasting": counts[1:3].sum(),
        "diarrhea": counts[3, well].sum(),
        "deaths": counts[6:].sum(),
    }
    print(json.dumps({"seconds": seconds, **found}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
