"""Tables of places as people keep them: read rightly and accounted for, or refused with the remedy."""

import calendar
from pathlib import Path

import pandas as pd
import pytest
from helpers import SAMPLES, needs_samples

from amsim.errors import InputError, refuse
from amsim.inputs.places.place import Account
from amsim.inputs.places.table import read_places
from amsim.inputs.published.names import known_country

ALPHA = {"children_under_five": 41000, "wasting_prevalence": 0.142, "sam_prevalence": 0.026}
PLAIN = "District,GAM (%),SAM (%),children_under_five\nAlpha,14.2,2.6,41000\nBeta,9.1,1.4,18500\n"


def read(text, **named):
    """Each place's survey by its name, and all that was said."""
    Path("places.csv").write_text(text, encoding="utf-8")
    account = Account()
    table = read_places(Path("places.csv"), named, known_country("Kenya"), account)
    refuse("places.csv", table.problems)
    return {place.name: place.keys["survey"] for place in table.places}, " ".join(account.read + account.cautions)


def figures(survey):
    return {key: it for key, it in survey.items() if not isinstance(it, str)}


@pytest.mark.parametrize(
    "text",
    [
        "ADM2_EN,ADM2_PCODE,AREA,children_under_five,GAM (%),SAM (%)\nAlpha,KE001,812.5,41000,14.2,2.6",
        "Country,District,Children 6-59 months,GAM % (WHZ),SAM % (WHZ)\nKenya,Alpha,36900,14.2,2.6",
        "Admin 1,Admin 2,Children 6-59 months,GAM % (WHZ),SAM % (WHZ)\nNorth,Alpha,36900,14.2,2.6",
        "admin1Name_en,admin2Name_en,admin2Pcode,T_TL,T_00_04,F_00_04,GAM,SAM\nN,Alpha,K1,240000,41000,20000,14.2,2.6",
        "orgunitlevel1,orgunitlevel2,organisationunitid,organisationunitname,Population <5 years,GAM rate,SAM rate\n"
        "Kenya,North,x7Yh,Alpha,41000,14.2%,2.6%",
        "Unit,Size,GAM %,SAM %\n#adm2+name,#population+children+under5,#indicator,#indicator\nAlpha,41000,14.2,2.6",
        "Caseload 2025\nCounty,Sub-county,Total population,% under 5,MAM prevalence (%),SAM prevalence (%),SAM burden\n"
        "North,Alpha,205000,20,11.6,2.6,2772",
        "Woreda,U5 population ('000),Wasting (WHZ <-2 SD) %,Wasting (WHZ <-3 SD) %,GAM (MUAC) %\nAlpha,41,14.2,2.6,8",
        "Région;Cercle;Enfants 6-59 mois;Prévalence MAG (%);Prévalence MAS (%)\nNord;Alpha;36 900;14,2;2,6",
        "District,Children under 5,GAM (%),SAM (%)\nAlpha,41000,0.142,0.026",
        "District,Under fives,SAM,SAM (%),GAM (%)\nAlpha,41000,1066,2.6,14.2",
    ],
)
def test_published_headers_give_the_same_place_and_every_column_is_accounted_for(text):
    places, said = read(text)
    assert list(places) == ["Alpha"] and figures(places["Alpha"]) == pytest.approx(ALPHA)
    header = text.removeprefix("Caseload 2025\n").split("\n")[0]
    assert [title for title in header.replace(";", ",").split(",") if title not in said] == []


def test_each_role_is_told_with_its_unit_and_fractions_under_a_percent_sign_are_warned_of():
    said = read(PLAIN)[1]
    assert "place is 'District'" in said and "sam_prevalence is 'SAM (%)', in percent" in said and "small" not in said
    assert "read as fractions, so 0.14 is 14%: GAM (%)." in read("District,births,GAM (%)\nA,900,0.142")[1]
    assert read("District,births,GAM,SAM\nA,900,4.2,0.4")[0]["A"]["sam_prevalence"] == 0.004


def test_a_header_gives_the_definition_the_ages_and_an_interval():
    survey = read("LGA,births,GAM by MUAC 0-59m (%),GAM 95% CI lower,GAM 95% CI upper\nA,900,2.5,0.4,6")[0]["A"]
    assert survey["wasting_prevalence"] == {"value": 0.025, "lower": 0.004, "upper": 0.06}
    assert (survey["definition"], survey["ages"]) == ("muac", "0-59")


def test_a_column_that_looks_like_a_missing_figure_is_named_and_can_be_chosen():
    text = "Unit,births,GAM (%),SAM coverage (%)\nA,900,12,35"
    places, said = read(text, place="unit")
    assert "sam_point_coverage" not in places["A"] and "Name any with --column: SAM coverage (%)." in said
    assert read(text, place="Unit", sam_point_coverage="SAM coverage (%)")[0]["A"]["sam_point_coverage"] == 0.35
    assert figures(read("place,births,SAM caseload\nA,900,55", sam_prevalence="")[0]["A"]) == {"births": 900}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Locality,sam_admissions\nAlpha,9000\nBeta,14000", "admissions need each place's size"),
        ("Country,District,Remarks\nKenya,Alpha,dry\nKenya,Beta,wet", "(Alpha): it has no size"),
        ("Country,District,Kids,Malnutrition\nKenya,Alpha,41000,14.2", "(Alpha): it has no size"),
        ("District,Population,GAM (%)\nA,240000,14.2", "'Population' may not count the children under five"),
        ("District,Girls under 5,GAM (%)\nA,24000,14.2", "'Girls under 5' may not count"),
        ("District,births,SAM caseload\nA,900,55", "not known to be a prevalence"),
        ("District,births,SAM children\nA,900,5", "not known to be a prevalence"),
        ("District,births,New admissions\nA,900,55", '--column "sam_admissions=New admissions"'),
        ("District,births,GAM\nA,900,14\nB,900,31", "could be percents or counts"),
        ("District,births,SAM\nA,9000,1066", "holds counts"),
        ("District,births,SAM (%)\nA,900,0.026", "could be 0.026% or, as a fraction, 2.6%"),
        ("District,births,GAM (%)\nA,900,14.2\nB,900,0.091", "row 3: GAM (%) '0.091' is among percents"),
        ("District,births,GAM 2023 (%),GAM 2024 (%)\nA,900,14,12", "could each be wasting_prevalence"),
        ("District,births,GAM (WHZ) %,SAM (MUAC) %\nA,900,14,2", "differ in definition"),
        ("District,births,wasting_prevalance\nA,900,0.1", "wasting_prevalance"),
        ("District,birhts,GAM (%)\nA,900,12", "'birhts'"),
        ("Area,births\n812.5,900", '--column "place=HEADER"'),
        ("District,Remarks\nA,dry", "is a known figure"),
        ("District,Under 5\nA,17%", "is a percent, where the column is a count"),
        ("State,Locality,births\nEast,Alpha,900\nEast,Alpha,800", "row 2 is also named"),
        ("District,births\nA,4100\nB,1850\nNorth,5950", "row 4, 'North', is as large as the 2 rows"),
        ("District,births\n", "has no places"),
    ],
)
def test_what_has_two_readings_or_none_is_refused_with_the_remedy(text, words):
    with pytest.raises(InputError) as stop:
        read(text)
    assert words in str(stop.value)


def test_only_a_row_that_bears_its_countrys_name_is_the_whole_country():
    places, said = read("place,country\nKenya,KEN\nChad,Chad")
    assert [figures(it) for it in places.values()] == [{}, {}] and "a whole country: Kenya; Chad." in said


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            "State,Locality,births\nEast,Alpha,900\nWest,Alpha,800\nWest,Beta,70",
            ["Alpha (East)", "Alpha (West)", "Beta"],
        ),
        ("State,Locality,births\nEast,Beta,70\n,Alpha,900\nWest,Alpha,800", ["Beta", "Alpha (East)", "Alpha (West)"]),
        ("District,P-code,births\nAlpha,K1,900\nAlpha,K2,800", ["Alpha (K1)", "Alpha (K2)"]),
        ("District,births\n1,900\n2,800", ["1", "2"]),
    ],
)
def test_namesakes_are_told_apart_by_their_state_or_code(text, names):
    assert list(read(text)[0]) == names


@pytest.mark.parametrize(
    "total",
    [
        "North Total,12.6,2.2,59500",
        "Sub-total,,,59500",
        "TOTAL,,,59500",
        "North,12.6,2.2,59501",
        ",,,59500,x",
        "Kenya,4,1,7e6",
    ],
)
@pytest.mark.parametrize("line", [2, 4])
def test_a_total_under_any_name_or_none_is_left_out_and_told(total, line):
    rows = PLAIN.replace("five", "five,Remarks").splitlines()
    rows.insert(line - 1, total)
    places, said = read("\n".join(rows))
    assert list(places) == ["Alpha", "Beta"] and f"row {line}, '" in said


def test_subtotals_and_their_total_are_left_out_but_not_a_district_with_its_states_name():
    rows = ["East,East,900,10", "East,B,2300,20", "East,,3200,17.2", "West,C,700,5", "West,D,510,9", "West,West,1210,7"]
    places, said = read("\n".join(["State,District,births,GAM (%)", *rows, "Both,Everywhere,4410,14.3"]))
    assert list(places) == ["East", "B", "C", "D"] and all(f"row {line}," in said for line in (4, 7, 8))


def test_a_place_that_only_happens_to_be_as_large_as_two_others_is_kept():
    assert list(read(PLAIN + "Gamma,21,4,59500")[0]) == ["Alpha", "Beta", "Gamma"]
    assert list(read("State,births\nA,900\nB,800\nNiger,90000")[0]) == ["A", "B", "Niger"]
    places, said = read("place,births\nA,1000\nB,2000\nC,3000")
    assert len(places) == 3 and "Remove any that is a total: row 4, 'C'." in said


def monthly(period, months=range(15), header="periodname"):
    """From January 2023. Each month admits its own number, from 1."""
    rows = [f"A,41000,{1 + at},{period(2023 + at // 12, 1 + at % 12)}" for at in months]
    return "\n".join([f"District,Under 5,SAM admissions,{header}", *rows])


@pytest.mark.parametrize(
    "text",
    [
        monthly(lambda year, month: f"{calendar.month_name[month]} {year}"),
        monthly(lambda year, month: f"{calendar.month_abbr[month]}-{year % 100}"),
        monthly(lambda year, month: f"{year}{month:02}"),
        monthly(lambda year, month: f"{year}-{month:02}-01 00:00:00"),
        monthly(lambda year, month: f"01/{month:02}/{year}"),
        monthly(lambda year, month: f"{month}/1/{year}"),
        monthly(lambda year, month: f"{month},{year}", header="Month,Year"),
        monthly(lambda year, month: f"{calendar.month_abbr[month]},{year}", header="Month,Year"),
    ],
)
def test_the_last_twelve_months_admissions_are_summed_and_the_children_are_not(text):
    places, said = read(text)
    assert figures(places["A"]) == {"children_under_five": 41000, "sam_admissions": sum(range(4, 16))}
    assert "twelve months to March 2024" in said and "3 earlier rows" in said


def test_quarters_are_summed_too_and_of_years_the_latest_is_taken():
    quarters = monthly(lambda year, month: f"{year}Q{(month + 2) // 3}", range(0, 12, 3))
    assert read(quarters)[0]["A"]["sam_admissions"] == 1 + 4 + 7 + 10
    assert read(monthly(lambda year, _: year, (12, 0), "Year"))[0]["A"]["sam_admissions"] == 13
    places, said = read(monthly(lambda *_: "2024-03-09", [0], "Date"))
    assert places["A"]["sam_admissions"] == 1 and "taken to be for a year" in said


def test_missing_months_are_told_and_part_of_a_year_or_a_month_twice_is_refused():
    def period(year, month):
        return f"{year}-{month}"

    assert "too low in: B (1 of 12)." in read(monthly(period) + "\nB,900,5,2024-2")[1]
    for text, words in {
        monthly(period, range(6)): "covers 6 of the twelve months to June 2023",
        monthly(period, [0]): "covers 1 of the twelve",
        monthly(period, [*range(12), 3]): "rows 5 and 14 for April 2023",
        monthly(period) + "\nA,41000,5,soon": "row 17: 'soon' is no month",
        monthly(period).replace("41000,15", "90000,15"): "goes from 41000 to 90000",
    }.items():
        with pytest.raises(InputError, match=words):
            read(text)


@needs_samples
def test_sudans_monthly_reports_sum_to_their_last_year():
    table = pd.read_csv(SAMPLES / "places" / "sudan_admissions.csv")
    with pytest.raises(InputError, match="El Mahalha has rows 6878 and 6890 for January 2019"):
        read(table.assign(under_fives=50_000).to_csv(index=False), sam_admissions="New Admissions")
    table = table.groupby(["State", "Locality", "Month", "Year"], as_index=False)["New Admissions"].sum()
    places, _ = read(table.assign(under_fives=50_000).to_csv(index=False), sam_admissions="New Admissions")
    assert sum(it["sam_admissions"] for it in places.values()) == 250_568
    assert len(places) == table.query("Year == 2019").groupby(["State", "Locality"]).ngroups
