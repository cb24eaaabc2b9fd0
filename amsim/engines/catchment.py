"""The children who share one clinic, in one SimPy environment."""

import math
from functools import partial

import numpy as np
import simpy

from amsim.engines.batches import newborns
from amsim.engines.clinic import Clinic
from amsim.engines.parties import alone
from amsim.engines.process import Stepper, Story, children_of, new_environment
from amsim.inputs.scenarios.scenario import Clinics
from amsim.labels import DAYS_PER_YEAR, Array, Treatment
from amsim.model import life
from amsim.model.child import Child
from amsim.model.machinery.jit import bound_to, entry
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry
from amsim.model.situation import cell_of, constants_of, period_of
from amsim.model.treatment import enrol

_QUEUED, _UNTREATED = Treatment.QUEUED.value, Treatment.UNTREATED.value
_MARGIN = 1e-9  # SimPy does not fire an event that is due exactly when a run ends


class Patient:
    """A child who may have to queue. It goes on living meanwhile, and leaves when its episode or its access ends."""

    def __init__(
        self, env: simpy.Environment, child: Stepper, clinic: Clinic, world: tuple[Model, Registry, Records[Child]]
    ) -> None:
        self.env, self.child, self.clinic, self.index = env, child, clinic, child.index
        self.model, _, self.records = world
        self.record = self.records[self.index]
        self.enrol_after = partial(bound_to(_enrol_after, *world, 0, 0.0, 0.0), *world, self.index)
        self.visit: simpy.Process | None = None
        self.last_event = self.queued_at = env.now
        self.sachets, self.courses = 0.0, 0  # set aside for the course in hand, and how many have been settled
        self.process = env.process(self.live())

    def live(self) -> Story:
        env, child, index = self.env, self.child, self.index
        care, treatment = (self.records[field].data for field in ("care", "treatment"))  # quick to read
        yield env.timeout(child.starts - env.now)
        alive = True
        while alive:
            wait, before, self.last_event = child.next_event(), care[index], env.now
            try:
                yield env.timeout(wait)
            except simpy.Interrupt:
                continue  # it has been admitted, so its hazards have changed
            alive = child.advance(wait)
            if self.visit and (care[index] != before or treatment[index] == _UNTREATED or not alive):
                self._leave(self.visit)
            if treatment[index] == _QUEUED and alive and not self.visit:
                self.queued_at = env.now
                self.sachets = self.model.constants[0].protocols[care[index], self.record.protocol].sachets
                self.visit = env.process(self.clinic.visit(care[index], self.sachets, self._admit))

    def _leave(self, visit: simpy.Process) -> None:
        self.visit = None
        if self.courses < self.record.course.number:  # on the ladder, where a course takes what the child needs
            self.courses = self.record.course.number
            self.clinic.settle(self.record.course.sachets - self.sachets)
        # The end of the run frees no place, or the whole queue would be admitted in its last instant.
        if visit.is_alive and self.record.now < self.model.constants[0].end:
            visit.interrupt()

    def _admit(self) -> float:
        """Enrol now, and return how long the place is held: until the episode ends, or until discharge."""
        if self.record.alive:
            self.enrol_after(self.env.now - self.last_event, self.env.now - self.queued_at)
            self.process.interrupt()
        discharged = self.record.treatment == Treatment.RESPONDING or self.record.course.number  # by the model itself
        return math.inf if discharged else self.clinic.plan.discharge_days / DAYS_PER_YEAR


@entry
def _enrol_after(
    model: Model, registry: Registry, records: Records[Child], index: int, elapsed: float, queued: float
) -> None:
    child = records[index]
    life.pass_time(model, registry, child, elapsed)
    cell = cell_of(model, registry, child)
    cell.admission_wait_years[child.care] += queued
    enrol(constants_of(model), period_of(model, child), cell, child)
    life.look_ahead(model, child)


def live_in_catchment(
    model: Model, registry: Registry, numbers: Array, plan: Clinics, number: int
) -> tuple[Records[Child], Clinic]:
    """Run clinic `number` with these children, and return their records and the clinic as they ended."""
    env, constants = new_environment(), model.constants[0]
    clinic = Clinic(env, plan)
    luck = np.random.default_rng([constants.seed, constants.draw, number])
    env.process(clinic.supply(max(constants.clinics_start, env.now), constants.end, luck))
    records = newborns(model, registry, numbers)
    for child in children_of(model, registry, alone(), records, np.arange(len(records))):
        Patient(env, child, clinic, (model, registry, records))
    env.run(until=constants.end + _MARGIN)
    clinic.note()
    _record_clinic(model, registry, np.array(clinic.log))
    return records, clinic


def _record_clinic(model: Model, registry: Registry, log: Array) -> None:
    """A clinic has no sex or age, so its figures go in the first cell of each slot."""
    times, periods = log[:, 0], model.calendar[model.calendar["slot"] >= 0]
    edges, cells = np.append(0, periods["end"]), registry[:, 0, 0]
    np.add.at(cells["clinic_years"], periods["slot"], np.diff(edges))
    for column, name in ((1, "place_years"), (2, "stock_out_years")):
        so_far = np.append(0, np.cumsum(log[:-1, column] * np.diff(times)))
        np.add.at(cells[name], periods["slot"], np.diff(np.interp(edges, times, so_far)))
    for column, name in ((3, "sachets_delivered"), (4, "sachets_dispensed")):
        np.add.at(cells[name], periods["slot"], np.diff(log[np.searchsorted(times, edges) - 1, column]))
