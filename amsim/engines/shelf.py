"""A stock of food that is handed out in order of priority."""

import simpy
from simpy.resources.container import ContainerGet
from simpy.resources.resource import SortedQueue


class Course(ContainerGet):
    """A request for sachets. The lowest priority goes first, and among equals the earliest."""

    def __init__(self, shelf: "Shelf", sachets: float, priority: int) -> None:
        self.key = priority  # what SortedQueue sorts by; its sort is stable
        super().__init__(shelf, sachets)

    def cancel(self) -> None:
        """SimPy only takes the request out of the queue. The next may need less, so it must be tried."""
        super().cancel()
        self.resource._trigger_get(None)


class Shelf(simpy.Container):
    GetQueue = SortedQueue

    def adjust(self, sachets: float) -> None:
        """Add or take at once, ahead of the queue."""
        self._level += sachets
        self._trigger_get(None)
