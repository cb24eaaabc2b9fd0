"""A scenario and its tables from a download of the GBD Results Tool."""

from pathlib import Path

import pandas as pd

from amsim.errors import InputError, first_few
from amsim.inputs.formats.gbd import Download
from amsim.inputs.tables.schema import TABLE_NAMES
from amsim.questions.imports.files import SCENARIO, TODAY, Imported, births_for, read_back, scenario_text


def from_download(download: Download, source: str, year: int | None) -> Imported:
    files, said, causes = {}, [], {}
    for name, rows in download.tables.items():
        if own := [row for row in rows if year is None or row["year"] in (year, "")]:
            files[f"{name}.csv"] = pd.DataFrame(own).to_csv(index=False, lineterminator="\n")
            causes[name] = dict.fromkeys(row["cause"] for row in own)
            said.append(f"Wrote {name}.csv for {download.location}: {', '.join(causes[name])}.")
    if not files:
        raise InputError(
            f"{source} has no rate of deaths or incidence under five{f' in {year}' if year else ''} for all "
            "causes, diarrhea, lower respiratory infections, measles or protein-energy malnutrition. "
            "Download those, with the metric Rate."
        )
    if "mortality" in causes and "all" not in causes["mortality"]:
        advice = 'Download "All causes" too, and import the files together.'
        try:
            read_back({"mortality.csv": files["mortality.csv"]}, source)
        except InputError:
            problem = "has no deaths from all causes, and its causes exceed Ethiopia's total"
            raise InputError(f"{source} {problem}. {advice}") from None
        said.append(f"Deaths from all causes stay Ethiopia's. {advice}")
    if counted := [(when, size) for when, size in download.under_fives.items() if year in (None, when) or not when]:
        when, size = max(counted)
        births = births_for(size, read_back(files, source), when)
        files["births.csv"] = f"sex,value,basis,source\nboth,{births},derived,GBD Results Tool\n"
        said.append(f"Wrote births.csv: {births:,} a year, worked back from {size:,.0f} children under five.")
    tables = {Path(name).stem: name for name in files}
    said.append(f"Could not fill, so these stay Ethiopia's: {', '.join(it for it in TABLE_NAMES if it not in tables)}.")
    said += [f"Left out, by {column}: {first_few(sorted(own), 4, '; ')}." for column, own in download.left_out.items()]
    origin = "Tables from IHME's GBD Results Tool. The rest are Ethiopia's."
    return Imported(
        files | {SCENARIO: scenario_text(origin, {"location": download.location, "tables": tables}, TODAY)}, said
    )
