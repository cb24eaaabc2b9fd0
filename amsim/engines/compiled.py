"""Each life in turn, with no scheduler. Children do not meet, so their order cannot matter."""

from amsim.engines.stepping import advance
from amsim.model.child import Child
from amsim.model.life import time_to_next_event
from amsim.model.machinery.jit import entry
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry


@entry
def live_in_turn(model: Model, registry: Registry, children: Records[Child], until: float) -> None:
    """Take every event that comes before `until`."""
    for index in range(len(children)):
        child = children[index]
        while child.alive:
            wait = time_to_next_event(child)
            if child.now + wait >= until:
                break
            advance(model, registry, child, wait)
