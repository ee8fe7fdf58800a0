"""How old the console's live values are, and what an open console costs the volunteer's frames.

A robot drives in a window on a virtual display, with an ECG. Chromium runs on the same cores and
draws without a GPU. Spells with its page open and closed take turns within one drive, in an order
that cancels a steady trend. The closed spells are also compared with each other, to show the noise.
"""

import tempfile
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.figure import Figure, show
from tests.browser import chromium, served, tab
from tests.commands import finished, wait_for
from tests.drives import has_reached, one, query
from tests.screen import virtual_screen

SPELLS = ("open", "closed", "closed", "open") * 2
SPELL_MS = 4500
# Loading or unloading the page belongs to neither kind of spell.
SETTLE_MS = 700
WARM_UP_S = 3.0
# A frame this long after the last has missed its turn at 60 a second.
LATE_MS = 25.0
# The margins of "no worse". The p99 and the count of late frames rest on a few frames each.
DRAW_NOISE_MS, LATE_NOISE_PCT = 1.0, 0.5
# Each time the signals are drawn: the wall clock, and the drive's time that they reach.
WATCH = """(ms) => new Promise((done) => {
    const canvas = document.getElementById("signals"), drawn = [];
    const note = () => drawn.push([Date.now() / 1000, Number(canvas.dataset.t)]);
    const watch = new MutationObserver(note);
    watch.observe(canvas, {attributeFilter: ["data-t"]});
    setTimeout(() => { watch.disconnect(); done(drawn); }, ms);
})"""
Span = tuple[float, float]


class Frames(NamedTuple):
    number: int
    median_ms: float  # of drawing
    p99_ms: float
    late_pct: float


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "live.sqlite")
        closed, opened, ages_s = _drive(path)
        without, with_page = _frames(path, closed), _frames(path, opened)
        first, second = _frames(path, closed[::2]), _frames(path, closed[1::2])
    yield Figure(
        "The age of the console's live values, just before they are replaced",
        f"oldest {max(ages_s):.2f} s, median {np.median(ages_s):.2f} s",
        "< 0.5 s",
        max(ages_s) < 0.5,
    )
    yield Figure(
        "The volunteer's frames with the console open, and closed",
        _compared(with_page, without),
        f"no worse: within {DRAW_NOISE_MS:g} ms and {LATE_NOISE_PCT:g} points",
        with_page.p99_ms <= without.p99_ms + DRAW_NOISE_MS
        and with_page.late_pct <= without.late_pct + LATE_NOISE_PCT,
    )
    yield Figure("The same for two halves of the closed spells", _compared(first, second))


def _compared(one: Frames, other: Frames) -> str:
    return (
        f"drawn in {one.median_ms:.1f} and {other.median_ms:.1f} ms (median), "
        f"{one.p99_ms:.1f} and {other.p99_ms:.1f} ms (p99); "
        f"{one.late_pct:.1f} and {other.late_pct:.1f} % late, of {one.number} and {other.number}"
    )


def _drive(path: Path) -> tuple[list[Span], list[Span], list[float]]:
    closed: list[Span] = []
    opened: list[Span] = []
    ages_s: list[float] = []
    flags = ["--participant=bench", "--robot=0.6", "--seed=1", "--sensor=ecg=synthetic"]
    with (
        virtual_screen() as screen,
        chromium() as browser,
        tab(browser) as page,
        served("drive", *flags, "--out", path, env=screen) as (drive, address),
    ):
        page.goto(address)
        wait_for(has_reached(path, WARM_UP_S))
        zero_s = datetime.fromisoformat(one(path, "SELECT started_at FROM session")).timestamp()
        page.wait_for_selector("#view[data-t]")
        for before, spell in pairwise(("open", *SPELLS)):
            if spell != before:
                page.goto(address if spell == "open" else "about:blank")
                if spell == "open":
                    page.wait_for_selector("#view[data-t]")
                page.wait_for_timeout(SETTLE_MS)
            began_s = _reached_s(path)
            if spell == "open":
                wall_s, shown_s = np.array(page.evaluate(WATCH, SPELL_MS)).T
                ages_s += (wall_s[1:] - zero_s - shown_s[:-1]).tolist()
            else:
                page.wait_for_timeout(SPELL_MS)
            (opened if spell == "open" else closed).append((began_s, _reached_s(path)))
        drive.terminate()
        finished(drive)
    return closed, opened, ages_s


def _reached_s(path: Path) -> float:
    return float(one(path, "SELECT duration_s FROM session"))


def _frames(path: Path, spans: list[Span]) -> Frames:
    sql = "SELECT t_s, draw_s FROM frames WHERE t_s BETWEEN ? AND ? ORDER BY t_s"
    turns = [1000 * np.array(query(path, sql, *span)) for span in spans]
    draws_ms = np.concatenate([turn[:, 1] for turn in turns])
    intervals_ms = np.concatenate([np.diff(turn[:, 0]) for turn in turns])
    median_ms, p99_ms = np.percentile(draws_ms, [50, 99])
    return Frames(len(draws_ms), median_ms, p99_ms, float(100 * np.mean(intervals_ms > LATE_MS)))


if __name__ == "__main__":
    show(measure())
