"""A sensor that counts, on a clock of its own: python remote_sensor.py tcp://127.0.0.1:5555"""

import struct
import sys
import time
import uuid

import msgspec.msgpack as wire
import zmq

BEGAN_S = time.perf_counter()


def now():
    return time.perf_counter() - BEGAN_S


def probe_from(echo, returned_s):
    there_s, back_s = echo["received_s"] - echo["sent_s"], returned_s - echo["answered_s"]
    return {
        "monitor_s": echo["received_s"],
        "offset_s": (there_s - back_s) / 2,
        "uncertainty_s": max((there_s + back_s) / 2, 1e-6),
    }


monitor = zmq.Context().socket(zmq.DEALER)
monitor.linger = 1000
monitor.connect(sys.argv[1])
head = {"version": 1, "source": str(uuid.uuid4())}
stream = {"type": "Stream", "name": "remote", "kind": "other", "rate_hz": None, "channels": ["n"]}
waiting = [dict(head, type="Batch", seq=1, facts=[dict(stream, synthetic=True)])]
n, ack, probe = 0, {}, None
while not ack.get("ended"):
    t_s, data = now(), struct.pack("<f", n)
    sample = {"type": "Samples", "stream": "remote", "t_s": t_s, "step_s": 0, "data": data}
    waiting.append(dict(head, type="Batch", seq=n + 2, facts=[sample], upto_s=t_s))
    for message in [dict(head, type="Ping", sent_s=now(), probe=probe), *waiting[:20]]:
        monitor.send(wire.encode(message))
    n, probe = n + 1, None
    # Acks keep coming to a source that pings, so it listens for a time, and not until silence.
    while (left_s := t_s + 0.1 - now()) > 0 and monitor.poll(1000 * left_s):
        ack = wire.decode(monitor.recv())
        if ack.get("echo"):
            probe = probe_from(ack["echo"], now())
    waiting = [batch for batch in waiting if batch["seq"] > ack.get("seq", 0)]
monitor.send(wire.encode(dict(head, type="Batch", seq=n + 2, facts=[], last=True)))
