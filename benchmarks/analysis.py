"""Analysing and reporting: a 90-minute drive, and studies of 20 and of 200 sessions.

A robot drives and the signals are synthetic, so these are figures of speed and of nothing else.
"""

import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.figure import Figure, show

LONG_S, SHORT_S = 90 * 60, 120
FEW, MANY = 20, 200
ANALYSIS_LIMIT_S, REPORT_LIMIT_S, REPORT_LIMIT_MB = 10, 5, 10
# "About ten times as long, in the same memory."
MOST_TIMES, MOST_GROWTH = 12, 0.15
WAKELANE = (sys.executable, "-m", "wakelane")


class Cost(NamedTuple):
    wall_s: float
    peak_mb: float  # of all its processes together


def run(*arguments: object) -> Cost:
    began_s, peak = time.perf_counter(), 0
    call = [*WAKELANE, *map(str, arguments)]
    with psutil.Popen(call, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                sizes = [p.memory_info().rss for p in (process, *process.children(recursive=True))]
                peak = max(peak, sum(sizes))
            time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, call)
    return Cost(time.perf_counter() - began_s, peak / 1e6)


def drive(path: Path, duration_s: int, *kinds: str) -> Path:
    sensors = [f"--sensor={kind}=synthetic" for kind in kinds]
    robot = ["--participant", "robot", "--robot", "tiring", "--headless", "--fast", "--seed", 1]
    run("drive", "lane-drift", *robot, "--duration", duration_s, *sensors, "--out", path)
    return path


def long_session(folder: Path) -> Iterator[Figure]:
    path, page = drive(folder / "long.sqlite", LONG_S, "ecg", "ppg", "resp"), folder / "long.html"
    wall_s = run("analyze", path).wall_s
    what = "`analyze` of a 90-minute drive with ECG, PPG and breathing"
    yield Figure(what, f"{wall_s:.1f} s", f"under {ANALYSIS_LIMIT_S} s", wall_s < ANALYSIS_LIMIT_S)
    wall_s, size_mb = run("report", path, "--out", page).wall_s, page.stat().st_size / 1e6
    yield Figure(
        "Its report",
        f"{wall_s:.1f} s, {size_mb:.1f} MB",
        f"under {REPORT_LIMIT_S} s and {REPORT_LIMIT_MB} MB",
        wall_s < REPORT_LIMIT_S and size_mb < REPORT_LIMIT_MB,
    )


def study_of(session: Path, folder: Path, count: int) -> Path:
    """Copies of one session, as participants who each drive in two conditions."""
    folder.mkdir()
    for number in range(count):
        copy = shutil.copy(session, folder / f"{number}.sqlite")
        who = str(uuid.uuid4()), f"p{number // 2}", ("day", "night")[number % 2]
        with closing(sqlite3.connect(copy)) as db, db:
            db.execute("UPDATE session SET id = ?, participant = ?, condition = ?", who)
    return folder


def studies(folder: Path) -> Iterator[Figure]:
    session = drive(folder / "short.sqlite", SHORT_S, "rr")
    paths = [study_of(session, folder / str(count), count) for count in (FEW, MANY)]
    for command in ("analyze", "report"):
        few, many = (run(command, path) for path in paths)
        times = many.wall_s / few.wall_s
        yield Figure(
            f"`{command}` of {FEW} and of {MANY} two-minute drives with beat intervals",
            f"{few.wall_s:.1f} s and {many.wall_s:.1f} s ({times:.1f} times); "
            f"{few.peak_mb:.0f} and {many.peak_mb:.0f} MB in all processes together",
            f"at most {MOST_TIMES} times, and {MOST_GROWTH:.0%} more memory",
            times <= MOST_TIMES and many.peak_mb <= few.peak_mb * (1 + MOST_GROWTH),
        )


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield from long_session(Path(folder))
        yield from studies(Path(folder))


if __name__ == "__main__":
    show(measure())
