"""The page's answer to a short supply."""

from functools import partial
from pathlib import Path

from amsim.analysis.rationing import CARTONS, COST, TODAY
from amsim.app.form import CARTONS_A_YEAR, USD_A_YEAR, Question
from amsim.app.replies import Reply, drawn, execution_for, placeholders, report_of, write_tables
from amsim.app.wording import PageVoice
from amsim.inputs.scenarios.protocols import bundled_drafts, to_compare
from amsim.inputs.scenarios.setting import remembered, setting_of
from amsim.questions.protocols import ranked, tried
from amsim.report.numbers import plain

STAGES = ((5_000, 0), (50_000, 0), (10_000, 30))  # children, and draws


def reply_to(question: Question, stage: int, ticket: Path | None = None) -> Reply:
    """The simulation does not depend on the limit, so another limit is answered from the same one."""
    execution, limit = execution_for(ticket), question.limit
    baseline, protocols = to_compare(question.draft(*STAGES[stage]), [], bundled_drafts(question.protocols))
    same = {"run": baseline.run, "protocols": protocols, "place": baseline.place}
    found = remembered(partial(tried, baseline, protocols, execution), setting_of([baseline]), **same)
    answer = ranked(found, limit, PageVoice())
    option = f"--{'cartons' if limit.figure == CARTONS else 'budget'} {limit.typed}"
    today = placeholders({name: it[TODAY] for name, it in found.measures.items()}, found.parameters)
    for it, figure in {CARTONS_A_YEAR: CARTONS, USD_A_YEAR: COST}.items():
        today[it.id] = f"today about {plain(found.yearly.today[figure], most=2)}"
    return Reply(
        drawn(answer.sections),
        partial(report_of, answer),
        partial(write_tables, answer),
        question.file(STAGES[stage], f"amsim protocols plan.toml {option}"),
        today=today,
    )
