"""Writing files so that a crash or a full disk leaves the old one, or none, and no two runs share a folder."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from amsim.errors import InputError, RunError

_LOCK = ".in-use"
_MARKER = f"{_LOCK}-now"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, 524)  # the last is Linux's ENOTSUPP, which has no name here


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


@contextmanager
def claimed(folder: Path, remedy: str = "Name a new folder.", may_hold: str | None = None) -> Iterator[None]:
    """Have a folder to oneself, so that nothing is ever overwritten. It must be empty, or hold the file `may_hold`.

    The lock's file stays in the folder. A folder that is made here and left empty is removed again.
    """

    def require_free() -> None:
        if folder.is_file() or ((holds := _contents(folder)) and may_hold not in holds):
            raise InputError(f"{folder} is already in use, and amsim never overwrites. {remedy}")

    try:
        require_free()  # before anything is put there
        paths = (folder.absolute(), *folder.absolute().parents)
        made = list(takewhile(lambda path: not path.exists(), paths))
        if not (parent := paths[len(made)]).is_dir() or not os.access(parent, os.W_OK):
            raise InputError(f"Cannot make {folder}, because {parent} is not a folder you can write to. Name another.")
        folder.mkdir(parents=True, exist_ok=True)
        lock = _locked(folder)
    except OSError as error:
        raise InputError(f"Cannot use {folder}: {error.strerror}. Name another folder.") from error
    try:
        require_free()  # again, in case another run finished meanwhile
        yield
    finally:
        # Safe only while the lock is held: filelock then turns away a run that had opened the file but not locked it.
        with suppress(OSError):
            if made and not _contents(folder):
                (folder / _LOCK).unlink()
        lock.release()
        with suppress(OSError):
            for path in made:
                path.rmdir()


def _contents(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir() if not path.name.startswith(_LOCK)} if folder.is_dir() else set()


def _locked(folder: Path) -> BaseFileLock:
    """The system's lock ends with the process, however that ends. Some network disks have none, and get a marker."""
    # filelock's own fallback would take the lock file of a finished run for a live marker.
    lock: BaseFileLock = FileLock(folder / _LOCK, fallback_to_soft=False)
    remedy = "Wait for it, or name another folder."
    try:
        try:
            lock.acquire(timeout=0)
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            remedy += f" If that run was killed, delete {folder / _MARKER}."
            (lock := SoftFileLock(folder / _MARKER)).acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder} is in use by another run of amsim. {remedy}") from None
    return lock
