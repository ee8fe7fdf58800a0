"""A stored session's heart signals, derived on a second core. They are about half of the work.

That process runs ahead of the pipeline, and stops at the same moments. So the detectors learn of
each finding just when they would have on one core.
"""

import math
import pickle
import subprocess
import sys
from collections import defaultdict, deque
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

from bridge import processes
from monitor.feeds import ByStream, Sensors
from monitor.store.reader import Reader
from scenarios.schema import Scenario

KINDS = ("ecg", "ppg", "bcg")
# Less of these signals than this is derived by the time that a process has started.
WORTH_A_PROCESS_S = 1800.0


def are_long(reader: Reader) -> bool:
    spans = reader.rows("SELECT kind, last_s - first_s FROM streams WHERE samples")
    return bool(sum(span_s for kind, span_s in spans if kind in KINDS) >= WORTH_A_PROCESS_S)


class Hearts:
    """A feed of what is committed. It raises `ConnectionError` if its process is gone."""

    def __init__(self, reader: Reader) -> None:
        self.streams = [stream.name for stream in reader.streams() if stream.kind in KINDS]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = processes.spawn(__name__, str(reader.path.absolute()), **pipes)
        # A thread keeps the pipe empty, so that neither process waits for the other.
        self._thread = ThreadPoolExecutor(1)
        self._answers: deque[tuple[float, Future[ByStream]]] = deque()

    def start(self, scenario: Scenario, moments_s: list[float]) -> None:
        stops_s = [*moments_s, math.inf]
        self._thread.submit(self._send, scenario, stops_s)
        self._answers += [(stop_s, self._thread.submit(self._receive)) for stop_s in stops_s]

    def take(self, after_s: float, to_s: float) -> ByStream:
        found: ByStream = defaultdict(list)
        while self._answers and self._answers[0][0] <= to_s:
            _, answer = self._answers.popleft()
            for name, findings in answer.result().items():
                found[name] += findings
        return found

    def finish(self, end_s: float) -> ByStream:
        return self._receive()

    def close(self) -> None:
        self._process.kill()
        self._thread.shutdown(cancel_futures=True)
        processes.end(self._process, patience_s=5)

    def _send(self, scenario: Scenario, stops_s: list[float]) -> None:
        assert self._process.stdin
        pickle.dump((scenario, stops_s), self._process.stdin)
        self._process.stdin.close()

    def _receive(self) -> ByStream:
        assert self._process.stdout
        try:
            found: ByStream = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise ConnectionError("the process that derives the heart signals died") from error
        return found


def serve(session: Path) -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    scenario, stops_s = pickle.load(sys.stdin.buffer)
    with Reader(session) as reader:
        others = [stream.name for stream in reader.streams() if stream.kind not in KINDS]
        sensors = Sensors(reader, scenario, skipped=others)
        for after_s, to_s in pairwise([-math.inf, *stops_s]):
            pickle.dump(sensors.take(after_s, to_s), answers)
            answers.flush()
        last = sensors.finish(reader.value("SELECT duration_s FROM session"))
    pickle.dump(last, answers)
    answers.flush()


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
