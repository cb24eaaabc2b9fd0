"""What a mother receives, and the grams that it adds to her baby."""

from typing import Any

from amsim.labels import Programme
from amsim.model.machinery.jit import rule
from amsim.model.records import Record
from amsim.model.registry import record_reach, record_service

SUPPLEMENTS = (Programme.IFA.value, Programme.MMS.value, Programme.BEP.value)


@rule
def _highest_supplement(covered: Any, underweight: bool) -> int:
    """The fullest supplement received, which includes those before it; -1 for none."""
    highest = -1
    for programme in SUPPLEMENTS:
        if covered[programme] and (underweight or programme != Programme.BEP):
            highest = programme
    return highest


@rule
def _grams(rules: Record, covered: Any, underweight: bool, malarious: bool) -> float:
    grams = rules.grams[Programme.BED_NETS] if malarious and covered[Programme.BED_NETS] else 0.0
    for programme in range(SUPPLEMENTS[0], _highest_supplement(covered, underweight) + 1):
        grams += rules.grams[programme]
    return grams


@rule
def grams_gained(rules: Record, child: Record, underweight: bool, malarious: bool) -> float:
    """The birth-size table already holds baseline coverage, so only a change from it moves a weight."""
    at_baseline = _grams(rules, child.covered_at_baseline, underweight, malarious)
    return _grams(rules, child.covered, underweight, malarious) - at_baseline


@rule
def record_pregnancy(rules: Record, cell: Record, child: Record, underweight: bool, malarious: bool) -> None:
    highest = _highest_supplement(child.covered, underweight)
    for programme in SUPPLEMENTS:
        if underweight or programme != Programme.BEP:
            record_reach(cell, programme, programme <= highest, 1.0)
    if highest >= 0:
        record_service(rules, cell, highest, 1.0)
    for programme in (Programme.BED_NETS.value, Programme.BREASTFEEDING_PROMOTION.value):
        if malarious or programme != Programme.BED_NETS:
            record_reach(cell, programme, child.covered[programme], 1.0)
            record_service(rules, cell, programme, child.covered[programme] * 1.0)
