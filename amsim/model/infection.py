"""Falling ill and getting well."""

from amsim.labels import Cause, Programme
from amsim.model.machinery.jit import rule
from amsim.model.programmes import of_age
from amsim.model.records import Record
from amsim.model.registry import record_reach, record_service

ZINC = Programme.THERAPEUTIC_ZINC.value


@rule
def change_infection(rules: Record, cell: Record, child: Record, cause: int) -> None:
    child.ill[cause] = not child.ill[cause]
    if not child.ill[cause]:
        cell.recoveries[cause] += 1
        return
    cell.cases[child.wasting, child.stunting, child.feeding, cause] += 1
    if cause == Cause.DIARRHEA:
        # A course of zinc is decided, and paid for, as the episode begins.
        child.zinc_course = child.covered[ZINC]
        record_reach(cell, ZINC, child.zinc_course, of_age(rules, child, ZINC) * 1.0)
        record_service(rules, cell, ZINC, child.zinc_course * 1.0)
