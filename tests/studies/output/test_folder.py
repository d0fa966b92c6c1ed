import errno
import os
import shutil
from pathlib import Path

import pytest

from evaluators.errors import InputError, LinewrightWarning
from studies.output.files.folder import (
    CHECKPOINT,
    check_folder,
    check_report,
    save,
    save_checkpoint,
    save_report,
)

FIRST = {"pareto.csv": b"1", "knee.csv": b"k", "result.json": b"{1}"}
SECOND = {"pareto.csv": b"2", "result.json": b"{2}"}


def visible(folder):
    return {p.name: p.read_bytes() for p in folder.iterdir() if p.is_file() and p.name[0] != "."}


def fail_at(monkeypatch, owner, name, call, error):
    """Make the call of this number, counted from 0, raise the error."""
    real, calls = getattr(owner, name), iter(range(1000))

    def failing(*arguments, **options):
        if next(calls) == call:
            raise error
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, failing)


def test_a_second_run_replaces_only_the_first_runs_files(tmp_path):
    (tmp_path / "notes.txt").write_bytes(b"mine")
    save(FIRST, tmp_path)
    check_folder(tmp_path, "pareto")
    save(SECOND, tmp_path)
    assert visible(tmp_path) == SECOND | {"notes.txt": b"mine"}


def test_a_users_file_is_refused_before_the_work_and_spared_after_it(tmp_path):
    (tmp_path / "pareto.csv").write_bytes(b"mine")
    with pytest.raises(InputError, match="Linewright did not write it"):
        check_folder(tmp_path, "pareto")
    with pytest.raises(InputError, match=r"The results are in .*results instead"):
        save(FIRST, tmp_path)
    assert visible(tmp_path) == {"pareto.csv": b"mine"}
    assert visible(tmp_path / "results") == FIRST


def test_a_result_that_became_an_input_is_neither_replaced_nor_removed(tmp_path):
    save(FIRST, tmp_path)
    inputs = [tmp_path / "knee.csv"]
    with pytest.raises(InputError, match="is an input"):
        save(FIRST | {"knee.csv": b"new"}, tmp_path, inputs=inputs)
    save(SECOND, tmp_path, inputs=inputs)
    assert visible(tmp_path) == SECOND | {"knee.csv": b"k"}


def test_an_edited_result_is_kept(tmp_path):
    save(FIRST, tmp_path)
    for name in ("pareto.csv", "knee.csv"):
        (tmp_path / name).write_bytes(b"edited")
    with pytest.warns(LinewrightWarning, match=r"kept as pareto\.edited\.csv"):
        save(SECOND, tmp_path)
    assert visible(tmp_path) == SECOND | {"pareto.edited.csv": b"edited", "knee.csv": b"edited"}


def test_a_link_is_not_followed(tmp_path):
    (target := tmp_path / "target").write_bytes(b"mine")
    save(FIRST, out := tmp_path / "out")
    (out / "pareto.csv").unlink()
    try:
        (out / "pareto.csv").symlink_to(target)
    except OSError:
        pytest.skip("this user may not make links")
    with pytest.raises(InputError):
        save(SECOND, out)
    assert target.read_bytes() == b"mine"


def test_no_name_steers_a_path(tmp_path):
    names = [
        "../x.csv",
        "/x.csv",
        "C:\\x.csv",
        "con.csv",
        "A.csv",
        "a.csv",
        "..",
        "é" * 300 + ".csv",
    ]
    names += [".linewright-files.json", "nul", "a\0b.csv"]
    save({name: name.encode() for name in names}, out := tmp_path / "out")
    assert list(tmp_path.iterdir()) == [out]
    assert sorted(visible(out).values()) == sorted(name.encode() for name in names)
    assert len({name.lower() for name in visible(out)} - {"con.csv", "nul"}) == len(names)


@pytest.mark.parametrize("manifest", [b"{", b"[1]", b'"ab"', b'{"pareto.csv": 1}', b"\xff"])
def test_without_a_sound_manifest_every_file_is_the_users(tmp_path, manifest):
    save(FIRST, tmp_path)
    (tmp_path / ".linewright-files.json").write_bytes(manifest)
    with pytest.raises(InputError, match="did not write"):
        check_folder(tmp_path, "pareto")


@pytest.mark.parametrize("call", range(3))
def test_a_disk_that_fills_leaves_the_earlier_results_whole(tmp_path, monkeypatch, call):
    save(FIRST, tmp_path)
    before = set(tmp_path.iterdir())
    fail_at(monkeypatch, os, "fsync", call, OSError(errno.ENOSPC, "No space left on device"))
    with pytest.raises(InputError, match=r"the disk is full.*Free some space"):
        save(SECOND, tmp_path)
    assert visible(tmp_path) == FIRST
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("call", range(4))
def test_a_run_stopped_at_any_step_does_not_block_the_next(tmp_path, monkeypatch, call):
    save(FIRST, tmp_path)
    fail_at(monkeypatch, Path, "replace", call, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        save(SECOND, tmp_path)
    left = visible(tmp_path)
    assert left["result.json"] == b"{1}" or left["pareto.csv"] == b"2"
    save(FIRST, tmp_path)
    assert visible(tmp_path) == FIRST


def test_a_full_disk_is_known_before_the_work(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: usage)
    with pytest.raises(InputError, match="the disk is full"):
        check_folder(tmp_path / "a" / "b", "pareto")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("error", "cause"), [(errno.EACCES, "no permission to write"), (errno.EROFS, "read-only")]
)
def test_an_unwritable_folder_is_known_before_the_work(tmp_path, monkeypatch, error, cause):
    fail_at(monkeypatch, Path, "open", 0, OSError(error, os.strerror(error)))
    with pytest.raises(InputError, match=cause):
        check_folder(tmp_path, "pareto")


def test_a_file_where_the_folder_should_be(tmp_path):
    (tmp_path / "out").write_bytes(b"")
    with pytest.raises(InputError, match="a file stands where a folder is needed"):
        check_folder(tmp_path / "out", "pareto")


def test_a_report_replaces_only_a_report_of_ours(tmp_path):
    path = tmp_path / "report.html"
    save_report(path, b"<html>1</html>")
    save_report(path, b"<html>2</html>")
    path.write_bytes(path.read_bytes().replace(b">2<", b">mine<"))
    with pytest.warns(LinewrightWarning, match="was edited"):
        save_report(path, b"<html>3</html>")
    assert [content[:8] for _, content in sorted(visible(tmp_path).items())] == [
        b"<html>mi",
        b"<html>3<",
    ]
    path.write_bytes(b"<html>theirs</html>")
    with pytest.raises(InputError, match="did not write"):
        check_report(path)


def test_a_checkpoint_outlives_a_save(tmp_path):
    save_checkpoint(tmp_path / "out", b"state")
    save(FIRST, tmp_path / "out")
    assert (tmp_path / "out" / CHECKPOINT).read_bytes() == b"state"


def hold(monkeypatch, name, times=10**6):
    """As Windows does while another program has the file open: it cannot be replaced."""
    real, refusals = Path.replace, iter(range(times))

    def replace(draft, path):
        if path.name == name and next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "used by another process")
        return real(draft, path)

    monkeypatch.setattr(Path, "replace", replace)


@pytest.mark.parametrize("name", [CHECKPOINT, ".linewright-files.json", "pareto.csv"])
def test_a_file_that_is_held_for_a_moment_is_tried_again(tmp_path, monkeypatch, name):
    save(FIRST, tmp_path)
    hold(monkeypatch, name, times=2)
    save_checkpoint(tmp_path, b"state")
    save(SECOND, tmp_path)
    assert visible(tmp_path) == SECOND


def test_a_result_that_stays_open_gets_its_successor_beside_it(tmp_path, monkeypatch):
    save(FIRST, tmp_path)
    with monkeypatch.context() as held:
        hold(held, "pareto.csv")
        with pytest.warns(LinewrightWarning, match=r"This run's is pareto\.new\.csv"):
            save(SECOND, tmp_path)
    assert visible(tmp_path) == SECOND | {"pareto.csv": b"1", "pareto.new.csv": b"2"}
    save(SECOND, tmp_path)
    assert visible(tmp_path) == SECOND


def test_a_manifest_that_stays_held_does_not_lose_the_run(tmp_path, monkeypatch):
    save(FIRST, tmp_path)
    hold(monkeypatch, ".linewright-files.json", times=4)
    with pytest.raises(InputError, match="The results are in"):
        save(SECOND, tmp_path)
    assert (visible(tmp_path), visible(tmp_path / "results")) == (FIRST, SECOND)
