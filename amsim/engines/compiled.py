"""Each life in turn, with no scheduler. Children do not meet, so their order cannot matter."""

from amsim.engines.parting import Party, parts_before
from amsim.engines.stepping import advance
from amsim.labels import Array
from amsim.model.child import Child
from amsim.model.life import time_to_next_event
from amsim.model.machinery.jit import entry
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry


@entry
def live_in_turn(
    model: Model, registry: Registry, party: Party, children: Records[Child], rows: Array, until: float
) -> None:
    """Take every event that comes before `until`, and before the party parts."""
    for row in rows:
        child = children[row]
        while child.alive:
            wait = time_to_next_event(child)
            if child.now + wait >= until or parts_before(model, party, child, wait):
                break
            advance(model, registry, child, wait)
