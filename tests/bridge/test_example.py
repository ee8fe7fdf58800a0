import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from bridge.listener import Listener
from bridge.messages import Ack, Refusal
from tests.commands import finished, started, wait_for
from tests.drives import ROBOT, counted, free_address, one
from tests.faults.rig import posix_only

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "sensor.py"


def test_the_docs_show_the_example_as_it_is():
    assert EXAMPLE.read_text("utf-8") in (ROOT / "docs" / "wire.md").read_text("utf-8")


def test_the_example_names_its_drive_and_leaves_when_the_next_refuses_it():
    with (
        closing(Listener(free_address())) as monitor,
        subprocess.Popen([sys.executable, EXAMPLE, monitor.address]) as sensor,
    ):

        def has_left():
            for peer, batch, _ in monitor.receive(0.1)[0]:
                refused = batch.session == "first"
                monitor.reply(
                    peer, Refusal(reason="no") if refused else Ack(seq=0, session="first")
                )
            return sensor.poll() is not None

        try:
            wait_for(has_left)
        finally:
            sensor.kill()
    assert sensor.returncode == 0


@pytest.mark.slow
@posix_only
def test_the_example_sensors_are_recorded_with_no_count_missing(tmp_path):
    path, address = tmp_path / "p01.sqlite", free_address()
    with (
        started("monitor", "--out", path, "--listen", address) as monitor,
        started("simulate", *ROBOT, "--connect", address) as simulator,
    ):
        examples = [EXAMPLE, EXAMPLE.with_name("remote_sensor.py")]
        sensors = [subprocess.Popen([sys.executable, each, address]) for each in examples]
        try:
            wait_for(lambda: one(path, "SELECT count(*) FROM streams WHERE samples > 20") == 2)
            simulator.send_signal(signal.SIGINT)
            assert finished(monitor).status == 0
            assert [sensor.wait(30) for sensor in sensors] == [0, 0]
        finally:
            for sensor in sensors:
                sensor.kill()
                sensor.wait()
    assert set(np.diff(counted(path, "count"))) == set(np.diff(counted(path, "remote"))) == {1}
    assert one(path, "SELECT count(*) FROM dropped") == 0
