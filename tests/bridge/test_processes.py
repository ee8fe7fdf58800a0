import signal
import subprocess
import sys

import pytest

from bridge.processes import spawn, stop_requests


@pytest.mark.timeout(60)
def test_a_ctrl_c_that_lands_inside_a_wait_for_it_does_not_deadlock():
    with stop_requests() as stop:
        with stop._cond:  # As `Event.wait` holds it, just before and after it sleeps.
            signal.raise_signal(signal.SIGINT)
        assert stop.wait(50)


def test_on_windows_the_child_is_python_itself_and_not_a_launcher_with_another_id(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(sys, "_base_executable", "C:/Python/python.exe")
        windows.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
        windows.setattr(subprocess, "Popen", lambda call, env, **_: (call, env))
        call, environment = spawn("monitor.sensors.process")
    assert call[0] == "C:/Python/python.exe"
    assert environment["__PYVENV_LAUNCHER__"] == sys.executable
