"""Packages of a file's interventions, and what each gives when simulated."""

from collections.abc import Sequence
from itertools import product

import attrs
import pandas as pd
from attrs import evolve

from amsim.analysis.economics import outcomes
from amsim.analysis.optimisation import Point
from amsim.analysis.summary import ALL_YEARS, last_year, summarise
from amsim.calibration.world import World
from amsim.errors import InputError
from amsim.inputs import limits
from amsim.inputs.scenarios.scenario import BASELINE, Intervention, Scenario
from amsim.report.programmes import programme_words
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, tally_jobs

AT_ONCE = 64


def groups_of(scenario: Scenario) -> dict[str, list[str]]:
    """What is bought together. A programme that neither the pack nor the scenario groups is a group of its own."""
    if not scenario.interventions:
        raise InputError(f"{scenario.file} has no interventions to combine. Try a file such as scenarios/alt5.toml.")
    group_of = scenario.pack.titles | {name: it.group for name, it in scenario.pack.programmes.items() if it.group}
    group_of |= {name: group for group, members in scenario.groups.items() for name in members}
    groups: dict[str, list[str]] = {}
    for name in scenario.interventions:
        groups.setdefault(group_of[name], []).append(name)
    return groups


def grid_of(scenario: Scenario, steps: int) -> list[Point]:
    """Every combination, the baseline first."""
    groups = len(groups_of(scenario))
    if (count := (steps + 1) ** groups) > limits.COMBINATIONS:
        raise InputError(
            f"{scenario.file}: {count:,} combinations are over the limit of {limits.COMBINATIONS:,}. "
            "Use fewer levels or groups."
        )
    return list(product([step / steps for step in range(steps + 1)], repeat=groups))


class Packages:
    """With `levels`, a point's fraction picks one of those coverages, in order; 1 is the highest."""

    def __init__(
        self,
        compared: Sequence[Scenario],
        world: World,
        execution: ExecutionOptions,
        levels: Sequence[float],
        steps: int = 1,
    ) -> None:
        """`compared` is a baseline and a scenario. Without levels, each group has `steps` from today to its target."""
        (self.baseline, self.scenario), self.world = compared, world
        self.execution, self.levels, self.groups = execution, sorted(set(levels)), groups_of(self.scenario)
        self.today = world.pack_of(self.scenario).parameters
        self.grid = grid_of(self.scenario, len(self.levels) or steps)
        self.names: dict[Point, str] = {}
        self.summary, self.draws = pd.DataFrame(), pd.DataFrame()

    def interventions(self, point: Point) -> dict[str, Intervention]:
        chosen = {
            name: fraction for members, fraction in zip(self.groups.values(), point, strict=True) for name in members
        }
        return {name: self._part_of(name, fraction) for name, fraction in chosen.items() if fraction}

    def _part_of(self, name: str, fraction: float) -> Intervention:
        whole, parameters = self.scenario.interventions[name], self.today
        if self.levels:
            level = self.levels[round(fraction * len(self.levels)) - 1]
            return evolve(whole, coverage=level if level > parameters[f"{name}.coverage"].value else None)
        partial = {}
        for figure in ("coverage", "efficacy"):
            if (target := getattr(whole, figure)) is not None and fraction < 1:
                today = parameters[f"{name}.{figure}"].value
                partial[figure] = round(today + fraction * (target - today), 3)
        return evolve(whole, **partial)

    def coverages(self, point: Point) -> list[float]:
        """Each group's: the least that any of its programmes then has."""
        own, today = self.interventions(point), self.today

        def coverage(name: str) -> float:
            target = own.get(name, Intervention()).coverage
            return today[f"{name}.coverage"].value if target is None else target

        return [min(map(coverage, members)) for members in self.groups.values()]

    def name(self, point: Point) -> str:
        def part(group: str, fraction: float) -> str:
            if self.levels:
                return f"{group} at {self.levels[round(fraction * len(self.levels)) - 1] * 100:g}%"
            return group if fraction == 1 else f"{group} ({fraction:.0%} of the way)"

        return " + ".join(part(*pair) for pair in zip(self.groups, point, strict=True) if pair[1]) or BASELINE

    def in_words(self, point: Point) -> str:
        titles, own = self.scenario.pack.titles, self.interventions(point)
        parts = [programme_words(titles[name], attrs.asdict(it)) for name, it in own.items() if it.has_target]
        return "; ".join(parts) or "today's programmes alone"

    def simulate(self, points: Sequence[Point]) -> None:
        """Add to `summary` and `draws` those of the points that are new."""
        new = [point for point in points if point not in self.names]
        self.names |= {point: self.name(point) for point in new}
        offered = [self.scenario.offering(self.names[point], self.interventions(point)) for point in new if any(point)]
        # Each lot has the baseline to compare with, and the whole package, which decides what draws are valid.
        whole = [self.scenario.offering("", self.scenario.interventions)] if self.scenario.run.draws else []
        lots = [[self.baseline, *offered[first : first + AT_ONCE], *whole] for first in range(0, len(offered), AT_ONCE)]
        if not lots:
            return
        tallies = tally_jobs([pieces_of(lot, self.world, counts=False) for lot in lots], self.execution)
        found = [summarise(lot, tally) for lot, tally in zip(lots, tallies, strict=True)]
        summary, draws = (
            pd.concat([getattr(self, name), *(tables[name] for tables in found)]) for name in ("summary", "draws")
        )
        self.summary = summary[summary.scenario != ""].drop_duplicates(
            ["scenario", "year", "measure"], ignore_index=True
        )
        self.draws = draws[draws.scenario != ""].drop_duplicates(["scenario", "year", "draw"], ignore_index=True)

    def outcomes(self) -> pd.DataFrame:
        return outcomes(self.draws, self.scenario.economics.effect, self.scenario.economics.discount_rate)

    def table(self) -> pd.DataFrame:
        """A row for each package simulated, with its targets and main results."""
        rows = {
            name: {
                f"{programme}_{figure}": getattr(targets, figure)
                for programme, targets in self.interventions(point).items()
                for figure in ("coverage", "efficacy")
            }
            for point, name in self.names.items()
        }
        table = pd.DataFrame(list(rows.values()), index=pd.Index(rows, name="package"), dtype=float).dropna(
            axis=1, how="all"
        )
        found = self.summary.set_index(["measure", "year", "scenario"]).sort_index()
        wanted = [(name, ALL_YEARS) for name in ("extra_cost", "dalys_averted", "deaths_averted", "sam_cases_averted")]
        for measure, year in (*wanted, ("sam_prevalence", last_year(self.summary))):
            table[measure], table[f"{measure}_mc_error"] = (
                found.loc[measure, year][column] for column in ("value", "mc_error")
            )
        return table.reset_index()
