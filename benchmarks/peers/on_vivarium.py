"""The job on Vivarium, as one NumPy component with Vivarium's own clock, table, randomness and observers.

Usage: on_vivarium.py JOB.json STEP_DAYS WARM_UP_DAYS OBSERVED_DAYS OUT. Writes Parquet files to OUT, and prints its
seconds and counts as JSON.
"""

import json
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from daily import MACHINES, Daily
from vivarium.engine import Component
from vivarium.engine.framework.engine import SimulationContext

START = pd.Timestamp("2022-01-01")
AGES = ["early_neonatal", "late_neonatal", "1-5_months", "6-11_months", "12_to_23_months", "2_to_4"]
WASTING = [
    "susceptible_to_child_wasting",
    "mild_child_wasting",
    "moderate_acute_malnutrition",
    "severe_acute_malnutrition",
]
DISEASES = ["diarrheal_diseases", "lower_respiratory_infections", "measles"]
CAUSES = [*DISEASES, "protein_energy_malnutrition", "other_causes"]
STATES = {"child_wasting": WASTING} | {name: [f"susceptible_to_{name}", name] for name in DISEASES}
# What a child was at the start of the step is kept beside what it is now, for the observers.
COLUMNS = ["male", "age", "wasting", "illness", "cause", "was_group", "was_wasting", "was_illness", "present"]


class Children(Component):
    def __init__(self, model):
        super().__init__()
        self.model = model

    def setup(self, builder):
        self.clock = builder.time.clock()
        self.luck = [builder.randomness.get_stream(name) for name in MACHINES]
        self.starts = [builder.randomness.get_stream(f"first_{name}") for name in ("sex", "age", "wasting")]
        self.births = np.random.default_rng(builder.configuration.randomness.random_seed)
        self.create = builder.population.get_simulant_creator()
        builder.population.register_initializer(self.begin, COLUMNS, required_resources=self.starts)
        builder.population.register_tracked_query("present == True")
        self.observe(builder.results)

    def begin(self, born):
        sex, age, wasting = (stream.get_draw(born.index).to_numpy() for stream in self.starts)
        male = sex < self.model.job["male_share"]
        age = age * self.model.years if born.user_data.get("newborn") else self.model.first_ages(age)
        table = pd.DataFrame(0, index=born.index, columns=COLUMNS)
        first = self.model.first_wasting(male, age, wasting)
        self.population_view.initialize(table.assign(male=male, age=age, wasting=first, cause=-1, present=True))

    def on_time_step_prepare(self, event):
        """Last step's dead and five-year-olds leave, and its newborns join."""
        now = self.population_view.get(event.index, ["age", "cause"])
        leaving = now.index[(now.age >= 5) | (now.cause >= 0)]
        self.population_view.update("present", lambda present: present & False, index=leaving)
        self.create(self.births.poisson(self.model.job["births"] * self.model.years), {"newborn": True})

    def on_time_step(self, event):
        now = self.population_view.get(event.index, COLUMNS[:5])
        male, age, wasting, illness, cause = (now[name].to_numpy(copy=True) for name in COLUMNS[:5])
        before = {
            "was_group": self.model.group(age).astype(int),
            "was_wasting": wasting.copy(),
            "was_illness": illness.copy(),
        }
        luck = [stream.get_draw(now.index).to_numpy() for stream in self.luck]
        state = self.model.state(male, age, wasting, illness)
        dying, causes, movers, change, flips = self.model.step(state, luck)
        self.model.follow(now.index.to_numpy(), state, dying)
        cause[dying] = np.minimum(causes, 4)
        wasting[movers] += change
        for bit, flipping in enumerate(flips):
            illness[flipping] ^= 1 << bit
        after = pd.DataFrame(
            {"age": age + self.model.years, "wasting": wasting, "illness": illness, "cause": cause, **before}, now.index
        )
        self.population_view.update(list(after), lambda _: after, index=now.index)

    def observe(self, results):
        def stratify(name, labels, columns, codes):
            def mapper(table):
                return pd.Series(pd.Categorical.from_codes(codes(table), labels), table.index)

            results.register_stratification(
                name, labels, mapper=mapper, is_vectorized=True, requires_attributes=columns
            )

        def count(name, by, only="", aggregator=len):
            results.register_adding_observation(
                name,
                pop_filter=only,
                additional_stratifications=["sex", "age_group", "current_year", *by],
                aggregator=aggregator,
                results_formatter=partial(in_vivariums_layout, by),
                to_observe=lambda _: self.clock() >= START,
            )

        years = [str(year) for year in range(2022, 2027)]
        stratify("sex", ["Female", "Male"], ["male"], lambda table: table.male.astype(int))
        stratify("age_group", AGES, ["was_group"], lambda table: table.was_group)
        stratify("current_year", years, ["male"], lambda table: np.full(len(table), max(self.clock().year - 2022, 0)))
        stratify("died_of", CAUSES, ["cause"], lambda table: table.cause.clip(lower=0))
        count("deaths", ["died_of"], "cause >= 0")
        for place, (name, states) in enumerate(STATES.items()):
            column = "illness" if place else "wasting"

            def code(table, column, place=place):
                return table[column].to_numpy() >> (place - 1) & 1 if place else table[column].to_numpy()

            stratify(f"from_{name}", states, [f"was_{column}"], partial(code, column=f"was_{column}"))
            stratify(f"to_{name}", states, [column], partial(code, column=column))
            count(f"person_time_{name}", [f"from_{name}"], aggregator=lambda table: len(table) * self.model.years)
            count(f"transition_count_{name}", [f"from_{name}", f"to_{name}"], f"{column} != was_{column}")


def in_vivariums_layout(by, measure, results):
    table = results.reset_index().astype(dict.fromkeys(by, str))
    if len(by) == 2:
        table = table[(table[by[0]] != table[by[1]]) & (table.groupby(by).value.transform("sum") > 0)]
    return table.assign(sub_entity=table[by].agg("_to_".join, axis=1)).drop(columns=by)


def main(path, step_days, warm_up_days, observed_days, out):
    model = Daily(path, step_days)
    days = {"start": START - pd.Timedelta(days=warm_up_days), "end": START + pd.Timedelta(days=observed_days)}
    clock = {name: {"year": day.year, "month": day.month, "day": day.day} for name, day in days.items()}
    settings = {"time": clock | {"step_size": step_days}, "population": {"population_size": model.job["children"]}}
    sim = SimulationContext(components=[Children(model)], configuration=settings, logging_verbosity=0)
    sim.setup()
    sim.initialize_simulants()
    started = time.process_time()
    sim.run()
    seconds = time.process_time() - started
    model.save()
    sim.finalize()
    results = sim.get_results()
    Path(out).mkdir(parents=True, exist_ok=True)
    for name, table in results.items():
        table.to_parquet(Path(out, f"{name}.parquet"), index=False)
    cases = results["transition_count_diarrheal_diseases"]
    sums = {"years": "person_time_child_wasting", "wasting": "transition_count_child_wasting", "deaths": "deaths"}
    found = {key: results[name].value.sum() for key, name in sums.items()}
    print(
        json.dumps(
            {"seconds": seconds, "diarrhea": cases.value[cases.sub_entity.str.startswith("susceptible")].sum(), **found}
        )
    )


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]), sys.argv[5])
