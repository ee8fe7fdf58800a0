"""The news of a running drive. The test plays the monitor."""

import http.client
import json
from contextlib import closing

import numpy as np
import pytest

from bridge.chunks import Chunk, pack
from bridge.facts import DriveEnded, Note, Stream
from monitor.store.writer import create_session
from tests.commands import PATIENCE_S, wait_for
from tests.drives import opened
from tests.wakelane.console.client import console_on
from wakelane.console import feed
from wakelane.console.moment import moment


@pytest.fixture
def writer(tmp_path):
    with create_session(tmp_path / "p01.sqlite", opened()) as writer:
        with writer.transaction():
            writer.add([Stream("eeg", "eeg", 250.0, ("O1", "O2"))])
        yield writer


def record(writer, first, last):
    """These samples of two channels that mirror each other."""
    numbers = np.arange(first, last)
    values = np.outer(2 + np.sin(numbers), [1, -1])
    with writer.transaction():
        writer.add_samples(pack("eeg", Chunk(numbers / 250, values)), None)
        writer.execute("UPDATE session SET duration_s = ?", [last / 250])


def test_the_news_add_up_to_the_whole_trace_with_its_gap(writer):
    news, points = feed.Feed(writer, {"eeg": 1}), []
    for first in [*range(0, 500, 50), *range(750, 1000, 50)]:
        record(writer, first, first + 50)
        [new] = news.news()["traces"]
        points = [point for point in points if point[0] < new.times[0]]
        points += zip(new.times, new.values, strict=True)
    [whole] = moment(writer, None, {"eeg": 1}, {})["traces"]
    np.testing.assert_array_equal(points, np.transpose([whole.times, whole.values]))
    assert whole.name == "eeg, O2" and np.nanmax(whole.values) < 0
    assert np.isnan(whole.values).sum() == 1 and len(new.times) < 20


def test_an_entry_is_news_at_once_and_all_else_each_second(writer, monkeypatch):
    monkeypatch.setattr(feed, "now", lambda: 0.0)
    news = feed.Feed(writer, {})
    assert {"session", "health"} <= news.news().keys()
    record(writer, 0, 100)
    assert not {"session", "health"} & news.news().keys()
    record(writer, 100, 300)
    assert {"session", "health"} & news.news().keys() == {"health"}
    with writer.transaction():
        writer.add([Note(1.0, "yawns")])
    assert news.news()["session"]["notes"] == [{"t_s": 1.0, "text": "yawns"}]
    monkeypatch.setattr(feed, "now", lambda: 2.0)
    assert "health" in news.news(), "a drive that hangs must still be judged"


def test_the_feed_ends_with_the_drive_and_leaves_one_file(writer):
    with console_on(writer.path) as console:
        link = http.client.HTTPConnection("127.0.0.1", console.port, PATIENCE_S)
        with closing(link):
            link.request("GET", "/api/feed")
            events = link.getresponse()
            assert b'"status":"running"' in events.readline()
            with writer.transaction():
                writer.add([DriveEnded(1.0, "stopped")])
                writer.set_final_status()
            last = events.read().strip().splitlines()[-1]
        writer.close()
        assert json.loads(last.removeprefix(b"data:"))["session"]["status"] == "stopped"
        wait_for(lambda: list(writer.path.parent.iterdir()) == [writer.path])
