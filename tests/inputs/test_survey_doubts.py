"""What a survey's reader cannot know, it asks; and the answer gives the figures of the plain file."""

import shlex

import numpy as np
import pandas as pd
import pytest
from test_child_surveys import SHARES, children, dated, imported
from test_survey_cases import CASES

from amsim.inputs.anthropometry.headers import role_of

RIGHT = (*SHARES["combined"], 0.02)


def with_rows(table, column, value, rows):
    """The first 30 children are well, so leaving some of them out changes only the count."""
    return table.assign(**{column: table[column].astype(object).mask(table.index < rows, value)})


@pytest.mark.parametrize(
    ("change", "doubt", "options"),
    [
        (lambda own: own.assign(sex="k"), "'k' is not understood (100 children)", "--code sex:K=boy"),
        (lambda own: own.assign(sex=0), "'0' is not understood", "--code gender:0=m"),
        (lambda own: own.assign(oedema=own.oedema.replace("y", "ndiyo")).iloc[:99], "'ndiyo' is not", None),
        (lambda own: own.assign(oedema=own.oedema.map({"y": 0, "n": 1})), "'0'", "--code edema:0=y --code edema:1=n"),
        (lambda own: own.assign(oedema=[1, 1, 2] + [None] * 97), "'1' is not understood (2", None),
        (lambda own: with_rows(own, "oedema", 9, 5), "'9' is not understood (5", "--code oedema:9=missing"),
        (lambda own: own.assign(measure=np.where(own.age < 24, "c", "d")), "'c'", "--column position=none"),
        (lambda own: own.assign(wt=2.5), "'weight' and 'wt' differ", "--column weight=Weight"),
        (lambda own: own.assign(months=own.age % 12), "'age' and 'months' differ", "--column age=age"),
        (lambda own: own.assign(weight=own.weight * 1000), "median of 14100", "--code weight:unit=g"),
        (lambda own: own.assign(height=own.height / 100), "median of 0.95", "--code height:unit=m"),
        (lambda own: own.assign(age=own.age / 12), "median age of 3 months", "--column age_years=age"),
        (lambda own: own.assign(age=own.age * 30.5), "median age of", "--column age_days=age"),
        (lambda own: own.rename(columns={"height": "height1"}), "Is it 'height1'?", "--column height=height1"),
        (lambda own: own.rename(columns={"sex": "q4"}), "no column of sex", "--column sex=Q4"),
        (lambda own: own.assign(wgt=own.cluster + 1), "'wgt' is the same throughout", "--column sampling_weight=none"),
        (
            lambda own: dated(own, "%Y-%m-%d").rename(columns={"survdate": "when"}),
            "no date of the survey",
            "--column 'survey date=when'",
        ),
        (
            lambda own: dated(own.assign(age=own.age - 5), "%Y-%m-%d").assign(age=own.age),
            "differ by over 2 months in 100",
            "--column birth_date=none",
        ),
        (
            lambda own: dated(own, "%Y-%m-%d").rename(columns={"birthdat": "q3"}).assign(age=own.age[:40]),
            "60 children were measured but have no age",
            "--column born=q3",
        ),
        (lambda own: own.drop(columns="age").assign(age_years=own.age // 12), "whole years only", None),
        (lambda own: own.assign(age=own.age % 12 + 6 * (own.age < 59)), "Are years missing?", None),
        (lambda own: own.assign(muac=np.where(own.muac < 125, "yellow", "green")), "'green' is not", None),
        (lambda own: own.assign(weight=own.weight.mask(own.index < 9, own.index + 9000)), "weight:others=", None),
        (lambda own: own.assign(sex=["h", "m", "f", "f"] * 25), "'m' is not understood (25", None),
        (
            lambda own: own.assign(sex="f", sex_2=["m"] * 99 + ["male"]),
            "are of one sex, as carers are",
            "--column sex=sex_2",
        ),
    ],
)
def test_a_doubt_is_refused_by_name_and_its_remedy_gives_the_plain_files_figures(cli, change, doubt, options):
    shares, said = imported(cli, change(children()), "--definition", "combined")
    assert not shares and doubt in said and "own.csv" in said and "Settle it with --co" in said
    if options:
        shares, said = imported(cli, change(children()), "--definition", "combined", *shlex.split(options))
        assert shares == RIGHT, said


@pytest.mark.parametrize(("column", "value"), [("muac", 99), ("muac", 777), ("height", 99.9), ("weight", "sick")])
def test_a_code_among_measurements_is_not_taken_for_one(cli, column, value):
    table = with_rows(children(), column, value, 20).iloc[:30]  # as no other height is near 99.9 there
    table = pd.concat([table, children().query("height < 90 and age == 12").iloc[30:], children().iloc[:20]])
    assert f"'{value}' is not understood (20 children)" in imported(cli, table)[1]
    shares, _ = imported(cli, table, "--definition", "combined", "--code", f"{column}:{value}=missing")
    assert shares[:2] == (round(9 / 39, 4), 0)


def test_a_slip_is_named_and_left_out_but_overturning_one_guess_overturns_both(cli):
    shares, said = imported(cli, with_rows(children(), "sex", "x", 2))
    assert shares[0] == round(7 / 98, 4) and "x = not understood, so not used (2)" in said
    shares, said = imported(cli, children().assign(sex=[1, 2] * 50), "--code", "sex:1=female")
    assert not shares and "'2' is not understood" in said


def test_dates_that_fit_either_order_are_settled_by_the_stated_age_or_by_a_code(cli):
    table = children().assign(dob="12/01/2019", dos="01/12/2020").query("age == 12")  # 22 months, or else 1
    assert "day first" in imported(cli, table.assign(age=22))[1]
    assert "survey_date:01/12/2020=MEANING" in imported(cli, table.drop(columns="age"))[1]
    shares, _ = imported(cli, table.drop(columns="age"), "--code", "dob:12/01/2019=day_first")
    assert shares[0] == round(4 / 39, 4)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda own: own.assign(sex=2).rename(columns={"sex": "Sex (1=F, 2=M)"}), "2 = male (100)"),
        (lambda own: own.assign(weight=own.weight * 1000).rename(columns={"weight": "Peso (g)"}), "in grams"),
        (lambda own: own.assign(length=own.height[own.age < 24], height=own.height[own.age >= 24]), "read as one"),
        (lambda own: own.assign(month=7, year=2023, mother_age=30), "mother_age (age in months)"),
        (lambda own: own.assign(kwash="n").assign(cid=own.index), "kwash (oedema), cid (stratum)"),
        (lambda own: own.rename(columns={"cluster": "village"}), "Take care: the column village looks like cluster"),
        (lambda own: own.assign(measure=np.where(own.age < 24, "L", "S")), "stunting is understated"),
        (lambda own: own.assign(stratum=own.index), "by cluster: 10. "),
        (
            lambda own: own.assign(weight=own.weight.astype(str) + " kg", age=own.age.astype(str) + " mois"),
            "100 children",
        ),
        (lambda own: own.assign(q9=own.cluster / 7 + 0.3), "Take care: the column 'q9' is the same throughout"),
        (lambda own: own.assign(q9="x"), "Other columns, with no role: q9."),
        (lambda own: with_rows(own, "oedema", "y", 3).assign(edema_confirm=own.oedema), "rules it out in 3"),
    ],
)
def test_what_can_be_settled_from_the_file_is_settled_and_said(cli, change, words):
    shares, said = imported(cli, change(children()), "--definition", "combined")
    assert shares == RIGHT and words in said


@pytest.mark.parametrize(
    "codes", [("B", "G"), ("G", "F"), ("H", "M"), ("V", "M"), ("H", "F"), ("Niño", "Niña"), ("1. Male", "2. Female")]
)
def test_a_letter_for_sex_is_read_by_the_letter_beside_it(cli, codes):
    table = pd.read_csv(CASES / "sex_hombre_mujer.csv")
    table["sexo"] = table.sexo.map(dict(zip("HM", codes, strict=True)))
    assert imported(cli, table)[0][:2] == (0.25, 0.0667)


def test_a_screening_needs_neither_sex_nor_age_once_that_is_said(cli):
    table = children()[["muac", "oedema"]].assign(sex=[0, 1] * 50)
    assert "no column of ages" in imported(cli, table)[1]
    assert imported(cli, table, "--column", "age=none")[0] == SHARES["muac"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--column wieght=weight", "Did you mean 'weight'?"),
        ("--column weight=wieght", "own.csv: there is no column 'wieght'. Did you mean 'weight'?"),
        ("--column weight", "is not ROLE=HEADER"),
        ("--code sex=male", "is not ROLE:VALUE=MEANING"),
        ("--code sex:m=yes", "Use one of: male, female, missing."),
        ("--code sex:m=f --code sex:M=m", "two meanings"),
        ("--flags ena", "smart"),
    ],
)
def test_a_mistyped_option_is_refused_with_its_form(cli, options, words):
    shares, said = imported(cli, children(), *options.split())
    assert not shares and words in said


@pytest.mark.parametrize(
    ("role", "headers"),
    {
        "sex": "Sexe de l'enfant|Sexo del niño/a|Gender M/F|group_x1-sex|caregiver/child/sex|3. Sex",
        "age": "Âge (mois)|Edad en meses|AgeMonths|Age/months|MONTHS",
        "weight": "Weight..kg.|q12_weight|Poids (kg)|weight/weight|child.wt",
        "height": "Length/Height (cm)|Talla/Longitud|Altura (m)",
        "muac": "Périmètre brachial|Mid-Upper Arm Circumference (mm)|anthro/PB",
        "oedema": "Œdèmes|Oedema Y/N|Edema (y/n)|Does the child have oedema?",
        "birth_date": "Date of birth (dd/mm/yyyy)|Fecha de nacimiento|birth.date",
        "sampling_weight": "Weight (sampling)|sample.weight|Poids de sondage|Peso amostral",
        None: "month|Year|Weight/Height|Height-for-age|gam.muac|MUAC (mother)|woman/anthro/muac|birth.weight|"
        "Weight (z-score)|hh_head_sex|Age group|Taille du ménage",
    }.items(),
)
def test_headers_name_their_role_in_four_languages_and_other_peoples_measurements_name_none(role, headers):
    headers = headers.split("|")
    assert {header: (role_of(header) or [None])[0] for header in headers} == dict.fromkeys(headers, role)
