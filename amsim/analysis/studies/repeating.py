"""Simulating the arms that some studies need, each once, and taking every study's sums from them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from attrs import evolve, frozen

from amsim.analysis.observers import summed
from amsim.analysis.statistics import jackknife_error, whole_and_left_out
from amsim.analysis.studies.cohort import Cohort
from amsim.analysis.studies.designs import Design, Sample
from amsim.calibration.ladder_constants import set_ladder
from amsim.calibration.world import World, world_of_draw
from amsim.engines.batches import run_children
from amsim.engines.event_log import Row, in_lots, log_lives
from amsim.errors import NoSolutionError
from amsim.inputs.formats.studies import Arm
from amsim.inputs.packs.evidence import CHAIN, growth_evidence
from amsim.inputs.packs.parameters import unset
from amsim.inputs.packs.survey import Survey
from amsim.inputs.scenarios.loading import draft_of
from amsim.inputs.scenarios.protocols import bundled_protocol
from amsim.inputs.scenarios.scenario import Intervention, ScaleUp, Scenario
from amsim.labels import TREATED, Array
from amsim.model.machinery.records import blank
from amsim.model.parameters import Model
from amsim.model.registry.cell import new_registry

_BATCHES = 30


@frozen(eq=False)
class Repeat:
    """A study's sums for each arm: for all the children, then with each batch left out."""

    design: Design
    sums: list[Any]  # None for an arm that the model cannot live

    def estimated(self, estimate: Callable[..., Array | float] | None = None) -> tuple[float, float]:
        """The design's estimate, or another from the same sums, with its simulation error."""
        if any(sums is None for sums in self.sums):
            return np.nan, np.nan
        values = np.array([(estimate or self.design.estimate)(*sums) for sums in zip(*self.sums, strict=True)], float)
        return float(values[0]), float(jackknife_error(values[1:]))


def repeat(
    designs: Mapping[str, Design], baseline: Scenario, world: World, progress: Callable[[int, int], None] | None = None
) -> dict[str, Repeat]:
    today = {name: baseline.pack.parameters[f"{name}.coverage"].value for name in baseline.pack.programme_names}

    def plain(arm: Arm) -> Arm:
        return evolve(arm, coverages=tuple(pair for pair in arm.coverages if pair[1] != today[pair[0]]))

    users: dict[Arm, list[str]] = {}
    for name, design in designs.items():
        for arm in dict.fromkeys(map(plain, design.arms)):
            users.setdefault(arm, []).append(name)
    sums: dict[tuple[str, Arm], Array] = {}
    for done, (arm, names) in enumerate(users.items()):
        if progress:
            progress(done, len(users))
        if arm.protocol and baseline.model == CHAIN:  # which has no rules of treatment
            continue
        try:
            scenario, own_world = _place_of(arm, baseline, world)
        except NoSolutionError:  # as for the chain, where admissions are more than it can give
            continue
        model, logged = _model_of(arm, scenario, own_world), any(designs[name].needs_lives for name in names)
        batches = np.array_split(np.arange(world.lives), min(_BATCHES, world.lives))
        by_batch: list[dict[str, Any]] = [dict.fromkeys(names, 0) for _ in batches]
        for found, batch in zip(by_batch, batches, strict=True):
            for sample in _samples(scenario, own_world, model, batch, logged):
                found |= {name: found[name] + designs[name].sums(sample) for name in names}
        for name in names:
            own = np.array([found[name] for found in by_batch])
            sums[name, arm] = whole_and_left_out(own, np.array([len(batch) for batch in batches]))
    return {name: Repeat(own, [sums.get((name, plain(arm))) for arm in own.arms]) for name, own in designs.items()}


def _place_of(arm: Arm, baseline: Scenario, world: World) -> tuple[Scenario, World]:
    if arm.country:
        keys = {"country": arm.country, "survey.sam_admissions": arm.sam_admissions}
        own = draft_of(None, keys | {"evidence": baseline.evidence, "model": baseline.model}, {}).built()
        baseline = evolve(own, run=baseline.run)
    elif arm.wasting:
        kept = {name: it for name, it in baseline.pack.parameters.items() if not name.startswith("survey.")}
        pack = evolve(baseline.pack, parameters=kept | {f"{name}.coverage": unset(0) for name in TREATED})
        baseline = evolve(baseline, pack=pack, survey=Survey(wasting_prevalence=arm.wasting))
    else:
        return baseline, world
    return baseline, world_of_draw([baseline], 0)


def _model_of(arm: Arm, baseline: Scenario, world: World) -> Model:
    targets = dict(zip(TREATED, bundled_protocol(arm.protocol).treatments, strict=True)) if arm.protocol else {}
    targets |= {name: evolve(targets.get(name, Intervention()), coverage=share) for name, share in arm.coverages}
    if arm.dose:
        targets["sam_treatment"] = Intervention(sachets_a_day=arm.dose)
    scenario = baseline.settled(targets)
    if arm.fed:
        none_before = {"mam_treatment.coverage": 0.0, "mam_treatment.wait_days": 0.0}
        world = evolve(world, values=evolve(world.values, parameters=world.values.parameters | none_before))
        targets["mam_treatment"] = Intervention(coverage=1, admit=("age_months >= 6",))
        scenario = evolve(baseline, interventions=targets, scale_up=ScaleUp(*[baseline.run.start] * 3))
    model = world.model(scenario)
    if baseline.model == CHAIN:  # which is measured with the same errors
        set_ladder(model.constants[0], {name: it.value for name, it in growth_evidence(False).parameters.items()})
    return model


def _samples(baseline: Scenario, world: World, model: Model, batch: Array, logged: bool) -> Iterator[Sample]:
    end = model.constants[0].end
    for lot in in_lots(len(batch)):
        registry, log = new_registry(model), blank(Row, 0)
        if logged:
            log = log_lives(model, registry, batch[lot])
        else:
            run_children(baseline.running(engine="compiled"), model, registry, batch[lot])
        yield Sample(Cohort(log, model.constants), summed(registry[:-1], (0, 1)), world.national_scale / end)
