"""A sensor that counts: python sensor.py tcp://127.0.0.1:5555"""

import struct
import sys
import time
import uuid

import msgspec.msgpack as wire
import zmq

monitor = zmq.Context().socket(zmq.DEALER)
monitor.linger = 0
monitor.connect(sys.argv[1])
stream = {"type": "Stream", "name": "count", "kind": "other", "rate_hz": None, "channels": ["n"]}
head = {"type": "Batch", "version": 1, "source": str(uuid.uuid4())}
waiting = [dict(head, seq=1, facts=[dict(stream, synthetic=True)])]
n, answer, session = 0, {}, None
while not (answer.get("ended") or answer.get("reason")):
    sample = {"type": "Samples", "stream": "count", "t_s": time.perf_counter(), "step_s": 0}
    waiting.append(dict(head, seq=n + 2, facts=[dict(sample, data=struct.pack("<f", n))]))
    for batch in waiting[:50]:  # Each is sent again until it is committed.
        monitor.send(wire.encode(dict(batch, session=session)))
    while monitor.poll(100):
        answer = wire.decode(monitor.recv())
        session = session or answer.get("session")  # The next drive is to refuse it.
    waiting, n = [batch for batch in waiting if batch["seq"] > answer.get("seq", 0)], n + 1
print(answer.get("reason", "The drive has ended."))
