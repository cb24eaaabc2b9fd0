"""Problems and cautions as records, and their words."""

import ast
import json
import pickle
import re
from pathlib import Path

import pytest
from helpers import ROOT, SCENARIOS, load, replaced, run, table

import amsim
from amsim.notes import MESSAGES, Note
from amsim.report.brief import brief

SOURCE = [ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "amsim").rglob("*.py")]
NODES = [node for tree in SOURCE for node in ast.walk(tree)]


def problems(changes):
    with pytest.raises(amsim.InputError) as refusal:
        load(changes)
    return refusal.value


def test_every_kind_has_words_and_all_words_are_used_with_the_values_that_they_need():
    calls = [it for it in NODES if isinstance(it, ast.Call) and getattr(it.func, "id", "") == "Note" and it.args]
    texts = {node.value for node in NODES if isinstance(node, ast.Constant)}
    assert len(calls) > 40 and set(MESSAGES) <= texts
    for call in calls:
        given, words = {it.arg for it in call.keywords}, " ".join(MESSAGES[call.args[0].value].values())
        assert "says" in MESSAGES[call.args[0].value]
        if None not in given and "remedy" not in given:  # which would unpack more, or choose other words
            assert set(re.findall(r"{(\w+)", words)) <= given | {"key", "typed"}, call.args[0].value


def test_a_problem_has_its_kind_key_values_and_file_and_the_released_text():
    Path("own.toml").write_text("[survey]\nwasting_prevalence = 12\nbirths = 'many'\n")
    with pytest.raises(amsim.InputError) as refusal:
        amsim.load("own.toml")
    error = pickle.loads(pickle.dumps(refusal.value))  # as from a worker
    first, second = error.problems
    assert (first.kind, first.key, first.source) == ("out_of_range", "survey.wasting_prevalence", "own.toml")
    assert first.values["value"] == 12 and (second.kind, second.key) == ("not_a_number", "survey.births")
    assert str(error).splitlines() == [
        "own.toml has 2 problems:",
        "  survey.wasting_prevalence must be from 0.0001 to 0.9, not 12. For 12% write 0.12.",
        "  survey.births must be a number: 'many' is not a number. Write one such as 0.25.",
    ]


def test_a_tables_problems_have_their_file_and_row():
    births, incidence = table("births").astype(object), table("incidence").astype(object)
    births.loc[1, "value"] = incidence.loc[4, "value"] = "{lots} <a>"
    error = problems(replaced(births=births, incidence=incidence))
    assert [(it.source, it.row) for it in error.problems] == [("births.csv", 3), ("incidence.csv", 6)]
    assert str(error).startswith("births.csv: row 3: value '{lots} <a>' is not a number.")


def test_a_manifest_has_its_cautions_as_words_and_as_records_and_the_brief_can_do_without_the_records():
    results = run({"country": "Sudan", "survey.place": "Kutum", "survey.stunting_prevalence": 0.9}, "alt1.toml")
    manifest = json.loads((results.save("run") / "manifest.json").read_text(encoding="utf-8"))
    no_size, *others = (Note(**record) for record in manifest["cautions"])
    assert list(map(str, others)) == manifest["warnings"] and str(no_size) in manifest["borrowed"]
    assert [it.kind for it in others][:2] == ["implausible", "mam_admissions_assumed"]
    checks = brief(results, {}).lists["Check these first"]
    assert checks[0] == str(no_size) and checks[2].endswith("is 0.9, outside the plausible 0.0003 to 0.75.")
    del results.manifest["cautions"]  # as in a run of version 1.1.0
    assert "is 0.9, outside" in " ".join(brief(results, {}).lists["Check these first"]) and "1.8 times" in " ".join(
        repr(results).split()
    )


def test_a_target_of_none_is_a_cut_of_the_coverage_that_a_survey_implies():
    results = run({"survey.sam_point_coverage": 0.2, "interventions.sam_treatment.coverage": 0})
    assert [it["kind"] for it in results.manifest["cautions"]] == ["no_size", "implied_cut"]


def test_the_main_job_prints_its_answer_supplies_and_own_cautions_and_leaves_the_rest_to_the_report(cli):
    job = (SCENARIOS / "alt1.toml", "--children", "20000", "--engine", "compiled")
    said, report = cli(*job, "--out", "run")[1], Path("run/report.html").read_text(encoding="utf-8")
    assert len(said.splitlines()) <= 38 and "SAM cartons" in said and "Take care" not in said
    for standing in ("Programmes also admit", "share of episodes with access", "A DALY is", "nothing added for waste"):
        assert standing in report and standing not in " ".join(said.split())
    said = " ".join(cli(*job, "--set", "survey.under_five_mortality=1.8")[1].split())
    assert said.count("Take care") == 2 and "is 1.8, outside" in said and "whole population" in said


def test_no_list_or_text_is_multiplied_by_a_condition():
    def is_condition(node):
        return isinstance(node, ast.Compare) or getattr(getattr(node, "func", None), "id", "") == "bool"

    def is_words(node):
        return isinstance(node, ast.List | ast.JoinedStr) or isinstance(getattr(node, "value", None), str)

    products = [node for node in NODES if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)]
    assert products and not [ast.unparse(it) for it in products if is_words(it.left) and is_condition(it.right)]
