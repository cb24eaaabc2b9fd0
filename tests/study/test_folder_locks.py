"""No two runs share a folder, with the system's lock or without."""

import errno
from contextlib import ExitStack
from pathlib import Path

import pytest

from amsim import InputError
from amsim.files import claimed

fcntl = pytest.importorskip("fcntl")
RUN = Path("runs/run")


def without_flock(monkeypatch, number):
    def flock(*_):
        raise OSError(number, "No locks here")

    monkeypatch.setattr(fcntl, "flock", flock)


def test_a_finished_folder_keeps_its_lock_file_and_can_be_resumed_on_a_disk_without_flock(monkeypatch):
    with claimed(RUN):
        (RUN / "kept").touch()
    without_flock(monkeypatch, errno.ENOSYS)
    assert (RUN / ".in-use").exists()
    with claimed(RUN, may_hold="kept"):
        assert (RUN / ".in-use-now").exists()
    assert {path.name for path in RUN.iterdir()} == {"kept", ".in-use"}


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_flock_a_second_run_is_still_refused_and_a_failed_one_leaves_nothing(monkeypatch, number):
    without_flock(monkeypatch, number)
    with claimed(RUN), pytest.raises(InputError, match=r"another run.*delete.*\.in-use-now"), claimed(RUN):
        pass
    assert not list(Path().iterdir())


def test_a_folder_of_the_users_own_that_holds_only_a_lock_file_counts_as_empty():
    RUN.mkdir(parents=True)
    for _ in range(2):
        with claimed(RUN):
            pass
        assert [path.name for path in RUN.iterdir()] == [".in-use"]


def test_a_run_that_opened_the_lock_file_of_a_folder_since_removed_does_not_join_its_next_owner(monkeypatch):
    with ExitStack() as first, ExitStack() as third:
        first.enter_context(claimed(RUN))

        def overtaken(*arguments):
            monkeypatch.setattr(fcntl, "flock", flock)
            first.close()
            third.enter_context(claimed(RUN))
            flock(*arguments)

        flock = fcntl.flock
        monkeypatch.setattr(fcntl, "flock", overtaken)
        with pytest.raises(InputError, match="in use by another run"), claimed(RUN):
            pass
