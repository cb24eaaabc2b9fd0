"""Writing files so that a crash or a full disk leaves the old one, or none, and never half of one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from amsim.errors import InputError, RunError


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, and move it to `path` once it is whole."""
    partial = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        with partial.open("r+b") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    except OSError as error:
        raise RunError(f"Cannot write {path}: {error.strerror or error}. Free some space or allow writing.") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with writing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def require_empty(folder: Path, remedy: str = "Name a new folder.") -> None:
    """Refuse a destination that holds anything, so that nothing is ever overwritten."""
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} is already in use, and amsim never overwrites. {remedy}")
        parent = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    except OSError as error:
        raise InputError(f"Cannot use {folder}: {error.strerror}. Name another folder.") from error
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(f"Cannot make {folder}, because {parent} is not a folder you can write to. Name another.")
