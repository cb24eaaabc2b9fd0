"""One step of a life, as the two event engines compile it."""

from amsim.labels import Event
from amsim.model.child import Child
from amsim.model.life import pass_time, take_event
from amsim.model.machinery.jit import rule
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry


@rule
def advance(model: Model, registry: Registry, child: Child, wait: float) -> None:
    """Record the wait that `time_to_next_event` returned, then take its event."""
    pass_time(model, registry, child, wait)
    if child.next_event == Event.DIARRHEA:  # the commonest by far, so it is compiled as a case of its own
        take_event(model, registry, child, Event.DIARRHEA.value)
    else:
        take_event(model, registry, child, child.next_event)
