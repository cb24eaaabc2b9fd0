"""`amsim validate`: did a run reproduce its inputs?"""

from attrs import evolve

from amsim.analysis.validation import MISS, PASS, revalidated
from amsim.report.content import Section
from amsim.report.grounds import cells_in_words, validation_section
from amsim.study.folder import Findings


def validate(findings: Findings, every_cell: bool) -> tuple[Section, bool]:
    """The verdict in words, and whether it is a pass. A run too small to judge at all does not pass."""
    table = findings.tables["validation"] if findings.manifest["validated_apart"] else revalidated(findings.tables)
    section = validation_section(Findings(findings.tables | {"validation": table}, findings.manifest))
    if every_cell:
        section = evolve(section, tables=[cells_in_words(table), *section.tables])
    return section, (table.verdict == PASS).any() and not (table.verdict == MISS).any()
