"""The run folder: a manifest and CSV tables. The manifest is written last, and says whether the rest is whole."""

import json
import re
from collections.abc import Mapping
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from amsim.errors import InputError, RunError
from amsim.files import write_text, writing
from amsim.inputs.text import FORMULA, GUARD
from amsim.version import RUN_FORMAT

MANIFEST = "manifest.json"


@frozen(eq=False, repr=False)
class Findings:
    """All that a finished run has to say."""

    tables: dict[str, pd.DataFrame]
    manifest: dict[str, Any]


def new_folder_name(name: str) -> Path:
    stem = f"{datetime.now():%Y-%m-%d-%H%M%S}-{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:40]}"
    for number in count(1):
        folder = Path("runs") / (stem if number == 1 else f"{stem}-{number}")
        try:
            folder.mkdir(parents=True)  # claims the name, even against another run started this second
        except FileExistsError:
            if Path("runs").is_dir():
                continue
            raise InputError("runs is a file, so no run folder can go in it. Name a folder with --out.") from None
        except OSError as error:
            raise RunError(f"Cannot make {folder}: {error.strerror}. Name a folder with --out.") from error
        break
    return folder


def _text_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if not pd.api.types.is_numeric_dtype(table[name])]


def write_table(path: Path, table: pd.DataFrame) -> None:
    safe = table.copy()
    for name in _text_columns(table):
        risky = {text: f"'{text}" for text in table[name].unique() if isinstance(text, str) and re.match(FORMULA, text)}
        if risky:
            safe[name] = table[name].replace(risky)
    with writing(path) as partial:
        safe.to_csv(partial, index=False, encoding="utf-8", lineterminator="\n")


def write_manifest(folder: Path, manifest: Mapping[str, Any]) -> None:
    write_text(folder / MANIFEST, json.dumps(manifest, indent=2, ensure_ascii=False, default=str) + "\n")


def write_folder(folder: Path, findings: Findings, pages: Mapping[str, str]) -> None:
    write_manifest(folder, findings.manifest | {"complete": False})
    for name, table in findings.tables.items():
        write_table(folder / f"{name}.csv", table)
    for name, text in pages.items():
        write_text(folder / name, text)
    write_manifest(folder, findings.manifest)


def describe_tables(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """What the manifest notes of each table, so that it reads back as it was and a cut-short one is noticed."""
    return {
        name: {"rows": len(table), "columns": list(table), "text": _text_columns(table)}
        for name, table in tables.items()
    }


def read_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8-sig"))
        version, _ = int(manifest["format_version"]), manifest.get("complete")
    except OSError:
        raise InputError(f"{folder} is not a run folder: it has no {MANIFEST}. Name one that amsim wrote.") from None
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / MANIFEST} is damaged ({error}). Restore it, or run again.") from error
    if version > RUN_FORMAT:
        raise InputError(
            f"{folder} is in run format {version}, and this amsim reads up to {RUN_FORMAT}. Upgrade amsim."
        )
    return dict(manifest)


def read_folder(folder: Path) -> Findings:
    manifest = read_manifest(folder)
    if not manifest.get("complete") or "tables" not in manifest:
        raise InputError(
            f"{folder} holds an unfinished run. Finish it: repeat its command with --out {folder} --resume."
        )
    return Findings(
        {name: _read_table(folder / f"{name}.csv", its) for name, its in manifest["tables"].items()}, manifest
    )


def _read_table(path: Path, described: Mapping[str, Any]) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        if len(table) != described["rows"] or list(table) != described["columns"]:
            raise ValueError(f"it should have {described['rows']} rows of {', '.join(described['columns'])}")
        for name, column in table.items():
            if name in described["text"]:
                table[name] = column.str.replace(GUARD, "", regex=True)
            else:  # by Python's own parser, which gives back the very number that was written
                kind = int if column.str.fullmatch(r"-?\d+").all() else float
                table[name] = np.array([kind(cell or "nan") for cell in column.tolist()])
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Restore it, or run again.") from error
    return table
