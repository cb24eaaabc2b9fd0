"""One reader, for files as people really save them."""

import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import PACK, SAMPLES, YEAR, load, needs_samples, replaced, table

import amsim
from amsim.inputs import limits
from amsim.inputs.packs.draws import central
from amsim.inputs.packs.files import PARTS, default_pack
from amsim.inputs.tables.ages import groups_of

FIGURE_PARTS = [name for name in PARTS if name != "programmes"]


def csv(rows, **options):
    return rows.to_csv(index=False, **options)


def with_numbers(rows, style):
    return rows.apply(
        lambda column: column.map(lambda x: "" if pd.isna(x) else style(x)) if column.dtype.kind in "if" else column
    )


def respelt(rows):
    words = {"female": "Girls", "male": "M", "diarrhea": "Diarrhoeal diseases", "lri": "Lower respiratory infections"}
    words |= {"early_neonatal": "0-6 days", "late_neonatal": "7–27 days", "12-23_months": "12 to 23 months"}
    return rows.replace(words | {"2-4_years": "24-59 months", "sam": "Severe", "all": "All causes"})


SAVED_AS = {
    "bom": lambda rows: csv(rows).encode("utf-8-sig"),
    "utf-16 and tabs": lambda rows: csv(rows, sep="\t", lineterminator="\r\n").encode("utf-16"),
    "code page": lambda rows: csv(rows.assign(source="Enquête")).encode("cp1252"),
    "decimal commas": lambda rows: csv(rows, sep=";", decimal=",").encode(),
    "title and footer": lambda rows: f"Table 3, Ethiopia\n\n{csv(rows)}\n,,\nSource: IHME, 2019\n* rounded\n".encode(),
    "empty rows": lambda rows: csv(rows).replace("\n", "\n\n,,,\n").encode(),
    "case and spaces": lambda rows: csv(rows).upper().replace(",", " , ").encode(),
    "thousands": lambda rows: csv(with_numbers(rows, lambda x: f"{x:,}")).encode(),
    "spellings": lambda rows: csv(respelt(rows).rename(columns={"age_group": "Age group"})).encode(),
    "shuffled": lambda rows: csv(rows.sample(frac=1, random_state=1).iloc[:, ::-1]).encode(),
}


def figures(pack, name):
    if name == "parameters":
        return [(each.value, each.lower, each.upper) for _, each in sorted(pack.parameters.items())]
    return [getattr(pack.tables[name], part) for part in ("value", "lower", "upper")]


def read(name, file="own.csv", **changes):
    return load({f"tables.{name}": file, **changes}).pack


@pytest.mark.parametrize("name", FIGURE_PARTS)
@pytest.mark.parametrize("way", [*SAVED_AS, "workbook"])
def test_every_table_saved_every_way_reads_the_same(name, way):
    if way == "workbook":
        table(name).to_excel("own.xlsx", index=False, startrow=2, startcol=1)
    else:
        Path("own.csv").write_bytes(SAVED_AS[way](table(name)))
    found = read(name, "own.xlsx" if way == "workbook" else "own.csv")
    assert np.allclose(figures(found, name), figures(default_pack(), name), rtol=1e-12, atol=0)


def test_percent_signs_units_and_percent_cells():
    rows, expected = table("stunting_prevalence"), figures(default_pack(), "stunting_prevalence")
    Path("own.csv").write_text(csv(with_numbers(rows, lambda x: f"{x * 100:.6f}%")))
    assert np.allclose(figures(read("stunting_prevalence"), "stunting_prevalence"), expected)
    Path("own.csv").write_text(csv(with_numbers(table("mortality"), lambda x: x * 1e5).assign(unit="per 100,000")))
    assert np.allclose(figures(read("mortality"), "mortality"), figures(default_pack(), "mortality"))
    rows.to_excel("own.xlsx", index=False)
    book = openpyxl.load_workbook("own.xlsx")
    for cell in book.active["D"]:
        cell.number_format = "0.0%"
    book.save("own.xlsx")
    assert np.allclose(figures(read("stunting_prevalence", "own.xlsx"), "stunting_prevalence"), expected)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        (
            "stunting_prevalence",
            csv(with_numbers(table("stunting_prevalence"), lambda x: x * 100)),
            "If it is a percentage",
        ),
        ("mortality", "age_group,cause,value\n<5 years,all,950", "per 100,000"),
        ("mortality", "age_group,cause,value\n1-5,all,0.01", "two readings"),
        ("mortality", "age_group,cause,value\n0-3 years,all,0.01", "does not fit"),
        ("mortality", "age_group,cause,value\n2026-01-05 00:00:00,all,0.01", "Excel"),
        ("mortality", "age_group,cause,value\nunder 5,all,0,01", "more cells than the header"),
        ("mortality", "cause,value\ndiarrhea,0.5", "exceed all"),
        ("births", "sex;value\nboth;12.500", "could be 12.500 or 12500"),
        ("births", "sex,value\n1,100\n2,100", "is a code"),
        ("births", "sex,value,lowr,upper\nboth,100,90,110", "Did you mean 'lower'"),
        ("births", "location,value\nKenya,5\nMali,6", 'location = "NAME"'),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(name, text, words):
    Path("own.csv").write_text(text)
    with pytest.raises(amsim.InputError, match=words):
        read(name)


@pytest.mark.parametrize(
    ("label", "groups"),
    [
        ("<5 years", (0, 6)),
        ("6-59 months", (3, 6)),
        ("Post Neonatal", (2, 4)),
        ("1-4 years", (4, 6)),
        ("2_to_4", (5, 6)),
        ("<1 year", (0, 4)),
        ("6-12 mo", (3, 4)),
        ("0-27 days", (0, 2)),
        ("0-5 months", (0, 3)),
    ],
)
def test_age_labels(label, groups):
    assert groups_of(label) == range(*groups)


def person_years(pack):
    """A life table worked in a different way from the product's: a day at a time."""
    rates, edges = pack.tables["mortality"].value[0, :, :, 0], np.array([7, 28, YEAR / 2, YEAR, 2 * YEAR])
    group = np.searchsorted(edges, np.arange(0.005, 5 * YEAR, 0.01))
    alive = np.exp(-np.cumsum(rates[:, group], axis=1) * 0.01 / YEAR) * table("births").value.to_numpy()[:, None]
    return np.array([np.bincount(group, own) for own in alive])


def test_a_coarse_all_cause_rate_rescales_the_pattern_and_takes_the_named_causes_with_it():
    Path("own.csv").write_text("sex,age_group,cause,value\nboth,<5 years,all,0.02")
    pack = read("mortality")
    rates, before = pack.tables["mortality"].value[0], default_pack().tables["mortality"].value[0]
    assert np.average(rates[..., 0], weights=person_years(pack)) == pytest.approx(0.02, rel=1e-4)
    assert rates == pytest.approx(before * rates[0, 0, 0] / before[0, 0, 0])
    assert "scaled with the all-cause rate" in pack.notes[0]


def test_finer_rows_stand_and_the_coarser_fills_the_rest():
    Path("own.csv").write_text("age_group,cause,value\n<5 years,diarrhea,2.5\n<1 year,diarrhea,4")
    pack = read("incidence")
    rates, years = pack.tables["incidence"].value[0, :, :, 0], person_years(pack)
    assert np.average(rates, weights=years) == pytest.approx(2.5, rel=1e-4)
    assert np.average(rates[:, :4], weights=years[:, :4]) == pytest.approx(4, rel=1e-4)
    assert rates[0, 0] > rates[0, 3]


def test_a_coarse_prevalence_is_met_and_each_cell_still_sums_to_one():
    Path("own.csv").write_text("category,value\nsevere,0.1\nmoderate,0.15\nmild,0.25\nnone,0.5")
    pack = read("stunting_prevalence")
    shares, years = central(pack).at("stunting_prevalence", 0)[:, 2:], person_years(pack)[:, 2:]
    assert np.einsum("sa,sac->c", years / years.sum(), shares) == pytest.approx([0.5, 0.25, 0.15, 0.1], rel=1e-4)
    assert shares[0, 0, 3] < shares[0, 3, 3] < shares[1, 3, 3]


def test_values_lie_on_a_line_between_years_and_hold_beyond_them():
    rows = pd.DataFrame({"year": [2020, 2024], "sex": "both", "value": [1000, 2000]})
    values = central(load(replaced(births=rows)).pack)
    assert [values.at("births", year).sum() for year in (2010, 2021, 2030)] == pytest.approx([1000, 1250, 2000])


def test_ihme_draw_files_by_id_and_location():
    rows = table("wasting_prevalence")
    ids = {"1-5_months": 388, "6-11_months": 389, "12-23_months": 238, "2-4_years": 34}
    draws = pd.DataFrame(
        {
            "location_id": 179,
            "sex_id": rows.sex.map({"male": 1, "female": 2}),
            "age_group_id": rows.age_group.map(ids),
            "year_id": 2020,
        }
    )
    draws["parameter"] = rows.category.map({"sam": "cat1", "mam": "cat2", "mild": "cat3", "none": "cat4"})
    draws = draws.assign(draw_10=rows.value * 1.01, draw_2=rows.value * 0.99, draw_1=None)
    pd.concat([draws, draws.assign(location_id=180, draw_2=0.25), draws.assign(age_group_id=6)]).to_csv("own.csv")
    found = read("wasting_prevalence", location=179).tables["wasting_prevalence"]
    expected = default_pack().tables["wasting_prevalence"].value
    assert found.value == pytest.approx(expected) and found.columns[..., 0] == pytest.approx(expected * 0.99)


def test_draws_of_birth_size_shares_borrow_the_cells():
    rows = table("birth_size")
    rows[["sex"]].assign(parameter=rows.category, draw_0=rows.share_of_births, draw_1=rows.share_of_births).to_csv(
        "own.csv"
    )
    assert read("birth_size").tables["birth_size"].value == pytest.approx(default_pack().tables["birth_size"].value)


@needs_samples
def test_ihmes_own_rates_are_the_packs():
    found = read("wasting_rates", SAMPLES / "ihme_wasting_rates_ethiopia.csv").tables["wasting_rates"]
    assert found.value == pytest.approx(default_pack().tables["wasting_rates"].value, abs=1e-4)
    raw = pd.read_csv(SAMPLES / "ihme_wasting_rates_ethiopia.csv")
    assert found.columns[0, 0, 2, 2, [0, 2, 10]] == pytest.approx(raw.loc[0, ["draw_0", "draw_2", "draw_10"]].to_list())


def test_limits_on_size_packed_and_unpacked(monkeypatch):
    with zipfile.ZipFile("own.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("births.csv", "0" * 3_000_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2_000_000)
    with pytest.raises(amsim.InputError, match="unpacks to over the limit of 2 MB"):
        read("births", "own.zip")
    Path("own.toml").write_text("#" * 1_100_000)
    with pytest.raises(amsim.InputError, match="over the limit of 1 MB"):
        amsim.load("own.toml")


def test_every_bundled_source_has_its_terms_in_one_place():
    terms, keys = (
        (PACK.parent / "README.md").read_text(encoding="utf-8"),
        set(pd.read_csv(PACK.parent / "world/sources.csv").source),
    )
    for folder in (PACK, PACK.parent / "evidence"):
        labels = re.findall(r"^\| (`.*?) \|", (folder / "README.md").read_text(encoding="utf-8"), re.MULTILINE)
        keys |= set(re.findall(r"`(\w+)`", " ".join(labels)))
    assert len(keys) > 80 and {key for key in keys if f"`{key}`" not in terms} == set()


def test_the_bundled_pack_names_its_sources():
    sources = {source for name in FIGURE_PARTS for source in table(name).source}
    assert all(f"`{source}`" in (PACK / "README.md").read_text(encoding="utf-8") for source in sources)


def test_a_pack_older_than_a_programme_borrows_its_parameters():
    rows = table("parameters")
    pack = load(replaced(parameters=rows[~rows.name.str.startswith("preventive_zinc")])).pack
    assert pack.parameters["preventive_zinc.diarrhea_rr"].value == 0.89 and "preventive_zinc" in pack.notes[0]
