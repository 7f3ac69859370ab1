"""Files that belong together are written together, and a name promises its format."""

import errno
import itertools
import os
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

from mmirp_core import (
    InputError,
    MmirpError,
    generate,
    read_instance,
    read_plan,
    write_instance,
    write_plan,
)
from mmirp_core.io.files import check_writable, write_together
from mmirp_core.io.sheets.write.writer import write_csv_folder
from tests.support import mill, mill_plan

OLD, NEW = generate(3, seed=1), generate(3, seed=2)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "replace")])
def test_a_failure_at_any_step_leaves_the_old_tables(tmp_path, monkeypatch, owner, step):
    write_csv_folder(tmp_path, OLD)
    before, real = contents(tmp_path), getattr(owner, step)
    for failing in itertools.count():
        calls = itertools.count()

        def on_a_full_disk(*arguments, calls=calls, failing=failing):
            if next(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments)

        monkeypatch.setattr(owner, step, on_a_full_disk)
        try:
            write_csv_folder(tmp_path, NEW)
            break
        except InputError:
            assert contents(tmp_path) == before
    assert failing >= len(before)
    assert contents(tmp_path).keys() == before.keys()
    assert read_instance(tmp_path).to_dict() == NEW.to_dict()


def test_a_kill_at_any_step_leaves_no_mixture_that_loads(tmp_path, monkeypatch):
    write_csv_folder(tables := tmp_path / "tables", OLD)
    moments, real = [], Path.replace

    def replace(source, target):
        real(source, target)
        moments.append(shutil.copytree(tables, tmp_path / str(len(moments))))

    monkeypatch.setattr(Path, "replace", replace)
    write_csv_folder(tables, NEW)
    for moment in moments[:-1]:
        with pytest.raises(InputError):
            read_instance(moment)
    assert read_instance(moments[-1]).to_dict() == NEW.to_dict()


def test_a_link_is_followed_and_no_content_removes_a_file(tmp_path):
    for name in ("kept", "stale"):
        (tmp_path / name).write_bytes(b"old")
    (tmp_path / "link").symlink_to("kept")
    write_together({tmp_path / "link": b"new", tmp_path / "stale": None, tmp_path / "no": None})
    assert contents(tmp_path) == {"kept": b"new", "link": b"new"}


def test_a_file_that_cannot_be_replaced_in_its_folder_is_refused_early(tmp_path, monkeypatch):
    (tmp_path / "plan.json").touch()

    def read_only(path, content):  # permissions would not stop root
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "write_bytes", read_only)
    with pytest.raises(InputError, match=r"plan\.json: Permission denied$"):
        check_writable(tmp_path / "plan.json")


def test_a_plan_is_written_in_the_format_of_its_name(tmp_path):
    for name in ("p.XLSX", "p.csv", "p.monday", "p"):
        write_plan(tmp_path / name, mill(), mill_plan(20))
    assert "Stops" in load_workbook(tmp_path / "p.XLSX").sheetnames
    assert (tmp_path / "p.csv").read_text("utf-8-sig").startswith("Period,")
    assert read_plan(tmp_path / "p.monday") == read_plan(tmp_path / "p") == mill_plan(20)
    with pytest.raises(MmirpError, match="not valid"):
        write_plan(tmp_path / "short.xlsx", mill(), mill_plan(5))


@pytest.mark.parametrize("name", ["a.xls", "a.ods", "a.pdf", "a.html", "a.dat"])
def test_a_format_that_is_not_written_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="extension must be"):
        write_plan(tmp_path / name, mill(), mill_plan(20))
    with pytest.raises(InputError, match="extension must be"):
        write_instance(tmp_path / name, mill())
    assert not contents(tmp_path)
