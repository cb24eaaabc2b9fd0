"""The cache of machine code only saves time: a run goes on whatever has happened to it."""

import errno
import os
from pathlib import Path

import pytest
from numba.core.caching import IndexDataCacheFile

from amsim.model.machinery import cache
from amsim.model.machinery.jit import entry


def doubled(number):
    return 2 * number


def loaded_from_disk():
    compiled = entry(doubled)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")
    cache._say_not_kept.cache_clear()


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda data: data[: len(data) // 2], lambda _: b"", lambda data: bytes(len(data))])
def test_a_damaged_file_is_compiled_again_and_replaced(files, damage):
    assert [loaded_from_disk(), loaded_from_disk()] == [False, True]
    (path,) = Path("cache").rglob(files)
    path.write_bytes(damage(path.read_bytes()))
    assert [loaded_from_disk(), loaded_from_disk()] == [False, True]


@pytest.mark.slow
def test_a_full_disk_is_said_once_and_stops_nothing(monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert [loaded_from_disk(), loaded_from_disk()] == [False, False]
    assert caplog.text.count("No space left") == 1 and "AMSIM_CACHE" in caplog.text


def test_a_folder_that_cannot_be_made_means_no_cache_and_not_numbas_own(caplog):
    Path("cache").write_text("a file is in the way")
    assert [loaded_from_disk(), loaded_from_disk()] == [False, False]
    assert "AMSIM_CACHE" in caplog.text
