"""Sessions stored by released versions. Each must open, whole, in every later one."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

import wakelane
from monitor.store import schema
from monitor.store.tables import FACT_TABLES
from tests.commands import invoke
from tests.drives import one

FIXTURES = Path(__file__).with_name("fixtures")


@pytest.fixture(params=range(1, len(schema.MIGRATIONS) + 1))
def stored(request, tmp_path):
    """A robot's minute, with a synthetic ECG, in each format."""
    with zipfile.ZipFile(FIXTURES / f"format-{request.param}.zip") as archive:
        path = Path(archive.extract("session.sqlite", tmp_path))
    assert one(path, "PRAGMA user_version") == request.param
    return path


def test_it_reads_as_it_was_recorded_and_is_left_as_it_is(stored):
    before = stored.read_bytes()
    session = wakelane.open(stored)
    assert list(session.trials.rt_s[:3]) == pytest.approx([0.6, 0.9, 2.0])
    assert (len(session.vehicle), len(session.kss)) == (3000, 1)
    assert len(session.signal("ecg")[0]) == 15001
    assert not session.settings["controls"]["keys_follow_bends"], "it had no such aid"
    assert stored.read_bytes() == before


def test_every_command_takes_it_and_no_fact_is_lost(stored, tmp_path):
    original = shutil.copy(stored, tmp_path / "original")
    for command, *flags in [
        ["replay", "--at", 30, "--screenshot", tmp_path / "view.png"],
        ["report", "--out", tmp_path / "report.html"],
        ["export", "--format", "csv", "--out", tmp_path / "tables"],
        ["analyze"],
    ]:
        assert invoke(command, stored, *flags).status == 0, command
    with closing(sqlite3.connect(original)) as old, closing(sqlite3.connect(stored)) as new:
        for (table,) in old.execute("SELECT name FROM sqlite_master WHERE type = 'table'"):
            if table in FACT_TABLES.values():
                rows = old.execute(f"SELECT * FROM {table}")
                columns = ", ".join(column[0] for column in rows.description)
                assert new.execute(f"SELECT {columns} FROM {table}").fetchall() == rows.fetchall()
    assert one(stored, "SELECT count(*) FROM beats") > 50
