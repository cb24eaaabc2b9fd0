"""Small surveys with made-up rows, each written in a way that is easy to misread."""

import pickle
from pathlib import Path, PurePath

import pytest

from amsim.inputs.anthropometry.reading import Choices, Code, UnsettledError
from amsim.inputs.anthropometry.table import sheet_of_children
from amsim.inputs.tables.sheets import sheets_in
from amsim.questions.imports.children import surveys_by_definition

CASES = Path(__file__).parent / "surveys"


@pytest.mark.parametrize(
    ("name", "row", "words"),
    [
        ("sex_hombre_mujer.csv", "weight-for-height 60 25.00 6.67", "m = female (34), h = male (26)"),
        ("sex_words.csv", "weight-for-height 60 15.00 5.00", "f = female (36), g = male (24)"),
        ("oedema_plus.csv", "weight-for-height 60 28.33 8.33", "- = no (57), + = yes (3)"),
        ("oedema_confirm_blank.csv", "weight-for-height 60 26.67 6.67", "3 children with no confirmation"),
        ("oedema_header.csv", "weight-for-height 60 16.67 8.33", "oedema bilateral_pitting_oedema"),
        ("weights_header.csv", "weight-for-height 60 28.75 6.25", "weighted by weights"),
        ("weights_column_empty.csv", "weight-for-height 60 26.67 11.67", "WTFACTOR is empty"),
        ("child_id_as_stratum.csv", "weight-for-height 120 28.33 9.17", "28.33 (15.0-47.0)"),
        ("cluster_column_empty.csv", "weight-for-height 120 28.33 9.17", "There are no clusters"),
        ("dates_and_completed_months.csv", "weight-for-height 300", "Stunting is 33.67%"),
        ("age_years_and_months.csv", "weight-for-height 120 28.33 9.17", "age_years and age_months added"),
        ("survey_date_today.csv", "weight-for-height 120 28.33 9.17", "date of the survey today"),
        ("form_headers.xlsx", "weight-for-height 60 41.67 8.33", "sex child/anthro/sex"),
        ("ena_as_file.as", "weight-for-height 60 21.67 6.67", "60 rows"),
        ("ena_as_file.as", "arm circumference 60 16.67 6.67", "MUAC MUAC"),
        ("dhs_recode.csv", "weight-for-height 57 14.79 0.00", "9994 = missing (3)"),
        ("dhs_recode.dta", "weight-for-height 57 14.79 0.00", "weighted by v005"),
        ("muac_screening.csv", "arm circumference 60 16.67 8.33", "by arm circumference"),
    ],
)
def test_each_awkward_survey_gives_its_right_figures_and_says_how_it_was_read(cli, name, row, words):
    status, said, error = cli("import", CASES / name, "--out", "out")
    assert status == 0, error
    assert row in " ".join(word for word in said.split() if not word.startswith("("))
    assert words in " ".join(said.split())


def test_a_page_settles_a_file_whose_headers_are_all_unknown_from_memory():
    rows = (CASES / "sex_words.csv").read_text("utf-8").replace(",G,", ",0,").replace(",F,", ",1,").splitlines()[1:]
    sheets = sheets_in("\n".join(["q1,q2,q3,q4,q5,q6,q7", *rows]).encode(), PurePath("own.csv"), [])

    def unsettled(choices):
        with pytest.raises(UnsettledError) as raised:
            surveys_by_definition(sheet_of_children(sheets, choices), choices)
        assert "--" not in str(raised.value)
        return pickle.loads(pickle.dumps(raised.value))

    first = unsettled(Choices())
    assert first.reading.headers == [f"q{number}" for number in range(1, 8)]
    assert {doubt.role for doubt in first.doubts} == {"age", "weight", "height", "muac"}
    columns = dict(
        zip(("cluster", "sex", "age", "weight", "height", "muac", "oedema"), first.reading.headers, strict=True)
    )
    second = unsettled(Choices(columns))
    assert second.reading.codes["sex"] == [Code("1", None, 36), Code("0", None, 24)]
    assert [(doubt.role, doubt.value) for doubt in second.doubts] == [("sex", "1"), ("sex", "0")]
    choices = Choices(columns, {"sex": {"0": "male", "1": "female"}})
    keys, section, reading = surveys_by_definition(sheet_of_children(sheets, choices), choices)
    assert keys["whz"]["wasting_prevalence"]["value"] == 0.15 and reading.columns == columns
    assert "--" not in " ".join(section.paragraphs + section.notes)
