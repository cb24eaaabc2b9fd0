"""A clinic's places and its shelf of therapeutic food. It knows nothing of the model."""

import math
from collections.abc import Callable

import numpy as np
import simpy

from amsim.engines.process import Story
from amsim.engines.shelf import Course, Shelf
from amsim.inputs.scenarios.scenario import Clinics
from amsim.labels import DAYS_PER_YEAR, Care


class Clinic:
    def __init__(self, env: simpy.Environment, plan: Clinics) -> None:
        self.env, self.plan = env, plan
        # SimPy has no resource of size 0, so `visit` handles that case.
        self.places = simpy.PriorityResource(env, capacity=plan.places or 10**12)
        self.courses = (plan.mam_sachets, plan.sam_sachets)
        if plan.delivery_sachets is None:
            self.shelf = Shelf(env, init=math.inf)
        else:
            storage = plan.storage_sachets or max(2 * plan.delivery_sachets, *self.courses)
            self.shelf = Shelf(env, capacity=storage)
        self.delivered = self.dispensed = self.owed = 0.0
        self.log: list[tuple[float, int, bool, float, float]] = []
        self.note()

    def note(self) -> None:
        """Log the time, the places in use, whether a SAM course is lacking, and the sachets in and out so far."""
        out_of_stock = self.shelf.level < self.courses[Care.SAM_TREATMENT]
        self.log.append((self.env.now, self.places.count, out_of_stock, self.delivered, self.dispensed))

    def visit(self, care: int, sachets: float, admit: Callable[[], float]) -> Story:
        """Queue for a place and then a whole course of food, SAM first, and stay the years that `admit` returns.

        An interrupt means that the episode is over. It ends the visit wherever that has got to, timers and all.
        """
        try:
            if self.plan.places == 0:
                yield self.env.event()
            with self.places.request(priority=-care) as place:
                yield place
                self.note()
                yield from self._take_course(care, sachets)
                stay = admit()
                yield self.env.timeout(stay) if stay < math.inf else self.env.event()
        except simpy.Interrupt:
            pass
        self.note()

    def _take_course(self, care: int, sachets: float) -> Story:
        with Course(self.shelf, sachets, priority=-care) as course:
            try:
                yield course
            except simpy.Interrupt:
                if course.triggered:  # handed over in the instant that the child left
                    self.shelf.put(sachets)
                raise
        self.dispensed += sachets
        self.note()

    def settle(self, extra: float) -> None:
        """A course has used this much more than was set aside for it, or less. What the shelf lacks is owed."""
        self.dispensed += extra
        self.owed += extra
        self._restock()

    def _restock(self) -> None:
        """Pay what is owed from the shelf, or put a surplus on it. What does not fit waits for room."""
        if math.isinf(self.shelf.level):
            self.owed = 0
        elif amount := min(max(-self.owed, -self.shelf.level), self.shelf.capacity - self.shelf.level):
            self.owed += amount
            self.shelf.adjust(amount)
        self.note()

    def supply(self, start: float, end: float, luck: np.random.Generator) -> Story:
        """Open with one delivery, then receive them on this clinic's own day of the cycle."""
        if self.plan.delivery_sachets is None:
            return
        cycle = self.plan.delivery_days / DAYS_PER_YEAR
        self.env.process(self._deliver(start))
        for due in np.arange(start + luck.random() * cycle, end, cycle):
            missed, late = luck.random(2) < (self.plan.missed_share, self.plan.late_share)
            yield self.env.timeout(max(due - self.env.now, 0))
            if not missed:
                self.env.process(self._deliver(due + late * self.plan.late_days / DAYS_PER_YEAR))

    def _deliver(self, when: float) -> Story:
        yield self.env.timeout(max(when - self.env.now, 0))
        repaid = min(self.plan.delivery_sachets or 0, self.owed)
        accepted = min((self.plan.delivery_sachets or 0) - repaid, self.shelf.capacity - self.shelf.level)
        self.owed -= repaid
        self.delivered += repaid + accepted
        if accepted > 0:
            yield self.shelf.put(accepted)
            self.note()
