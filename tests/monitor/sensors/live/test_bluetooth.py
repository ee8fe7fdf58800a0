"""The makers' packets, and virtual peripherals that send them."""

import struct
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.errors import BadInput
from monitor.sensors.live import bluetooth
from monitor.sensors.live.bluetooth import heart_rate, movesense, polar
from monitor.sensors.live.bluetooth.profile import Refusal
from tests.commands import invoke, run, wait_for
from tests.monitor.sensors.live.reading import Metronome, connect, read_samples, read_to_the_loss

HEART_RATE = ("180D", "2A37")
POLAR = tuple(f"FB005C8{n}-02E7-F387-1CAD-8ACD2D8DF0C8" for n in (0, 2, 1))
MOVESENSE = tuple(f"3480{n}-7185-4d5d-b431-630e7050e8f0" for n in ("2252", "0002", "0001"))


def polar_frame(stamp_ns, microvolts):
    samples = b"".join(value.to_bytes(3, "little", signed=True) for value in microvolts)
    return b"\x00" + stamp_ns.to_bytes(8, "little") + b"\x00" + samples


def movesense_frame(stamp_ms, counts, reference=movesense.REFERENCE):
    return struct.pack(f"<BBI{len(counts)}i", 2, reference, stamp_ms % 2**32, *counts)


@given(wide=st.booleans(), energy=st.booleans(), ticks=st.lists(st.integers(0, 65535), max_size=9))
def test_intervals_follow_a_rate_of_either_width_and_any_energy(wide, energy, ticks):
    head = bytes([0x16 | wide | energy << 3]) + b"\x48" * (1 + wide + 2 * energy)
    packet = head + struct.pack(f"<{len(ticks)}H", *ticks)
    assert heart_rate.intervals_ms(packet) == [1000 * tick / 1024 for tick in ticks]


def test_a_strap_that_is_off_the_skin_gives_no_intervals():
    assert heart_rate.intervals_ms(bytes.fromhex("10 3c 0004")) == [1000]
    assert heart_rate.intervals_ms(bytes.fromhex("14 3c 0004")) == []


@given(st.integers(0, 2**64 - 1), st.lists(st.integers(-(2**23), 2**23 - 1), min_size=1))
def test_any_polar_frame_is_read_back(stamp_ns, microvolts):
    stamp_s, samples = polar.parse_frame(polar_frame(stamp_ns, microvolts))
    assert stamp_s == pytest.approx(stamp_ns / 1e9)
    assert 1000 * samples == pytest.approx(microvolts)


@given(st.integers(0, 2**32 - 1), st.lists(st.integers(-(2**31), 2**31 - 1), min_size=1))
def test_any_movesense_frame_is_read_back(stamp_ms, counts):
    stamp_s, samples = movesense.parse_frame(movesense_frame(stamp_ms, counts))
    assert (stamp_s, samples.tolist()) == (stamp_ms / 1000, counts)


@pytest.mark.parametrize("profile", bluetooth.PROFILES, ids=lambda profile: profile.about)
@given(st.lists(st.tuples(st.sampled_from([b"", b"\x10", b"\x02d", bytes(10)]), st.binary())))
def test_nonsense_is_dropped_or_gives_sound_packets(profile, notifications):
    decode = profile.decoder()
    for head, tail in notifications:
        for packet in decode(head + tail, 1.0):
            assert packet.values.shape == (len(packet.clock), 1)
            assert np.isfinite(packet.values).all() and np.isfinite(packet.clock).all()


def test_a_polar_stamps_a_frame_s_last_sample_and_its_true_rate_is_used():
    decode = polar.PROFILE.decoder()
    for frame in range(3):
        (packet,) = decode(polar_frame(round(1e9 * (5 + frame * 73 / 130.4)), [0] * 73), 0.0)
    assert packet.clock == pytest.approx(5 + (np.arange(73) + 74) / 130.4)


@pytest.mark.parametrize("status", [b"\x01\xfb", b"\xfb\x01"])
def test_a_movesense_s_refusal_is_read_in_either_byte_order(status):
    decode = movesense.PROFILE.decoder()
    assert decode(b"\x01d\xc8\x00", 0.0) == decode(b"\x01d\x00\xc8", 0.0) == []
    with pytest.raises(Refusal, match="507"):
        decode(b"\x01d" + status, 0.0)


def test_bluetooth_has_no_breathing():
    with pytest.raises(BadInput, match="gives ecg or rr"):
        connect("resp=ble:Polar")


@pytest.mark.skipif(sys.platform != "linux", reason="only BlueZ can be pointed elsewhere")
def test_without_bluetooth_one_line_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    result = run("sensors", "ble")
    assert (result.status, result.out) == (1, "")
    assert result.err.startswith("Bluetooth is not available")
    assert len(result.err.splitlines()) == 1


@pytest.fixture
def peripheral(monkeypatch):
    pytest.importorskip("bumble")
    from tests.monitor.sensors.live.radio import Peripheral, Radio

    radio = Radio()
    radio.plug_into_bleak(monkeypatch)
    monkeypatch.setattr(bluetooth, "_addresses_by_source", {})
    yield lambda name, uuids, **options: Peripheral(radio, name, *uuids, **options)
    radio.close()


def read_across_a_dropout(sensor, source, count):
    """The stream, and what was read before the sensor went out of range and after it came back."""
    chunks = []
    for _ in range(2):
        device = connect(source)
        chunks.append(read_samples(device, count))
        sensor.walk_away()
        read_to_the_loss(device)
        device.close()
        sensor.advertise()
    assert chunks[1].times[0] > chunks[0].times[-1]
    return device.stream, chunks


def assert_lost_frames_show(chunks, numbers_per_unit, size, rate_hz):
    for chunk in chunks:
        steps = np.diff(np.round(chunk.values[:, 0] * numbers_per_unit))
        assert set(steps) == {1, size + 1}
        assert np.diff(chunk.times) == pytest.approx(steps / rate_hz, rel=0.1)


@pytest.mark.slow
def test_a_strap_goes_out_of_range_and_comes_back(peripheral):
    strap = peripheral("HRM-Dual:31", HEART_RATE)
    with Metronome(1, lambda n: strap.notify(struct.pack("<BBHH", 0x16, 120, 500, 524))):
        stream, chunks = read_across_a_dropout(strap, "rr=ble:hrm", 6)
    assert (stream.rate_hz, stream.unit, stream.origin) == (None, "ms", "ble:HRM-Dual:31")
    for chunk in chunks:
        assert chunk.values[:2, 0] == pytest.approx([488.28125, 511.71875])
        assert np.diff(chunk.times) == pytest.approx(chunk.values[1:, 0] / 1000, rel=0.05)


@pytest.mark.slow
def test_a_polar_h10_loses_frames_goes_out_of_range_and_comes_back(peripheral):
    h10 = peripheral("Polar H10 B5A1", POLAR, answer=bytes.fromhex("f0 02 00 00 00"))

    def tick(n):
        if h10.written == [bytes.fromhex("02 00 00 01 82 00 01 01 0e 00")] and n % 4:
            stamp_ns = 599_616_000 * 10**9 + round(n * 73e9 / 130)
            h10.notify(polar_frame(stamp_ns, range(73 * n, 73 * n + 73)))

    with Metronome(73 / 130, tick):
        stream, chunks = read_across_a_dropout(h10, "ecg=ble:Polar", 4 * 73)
    assert (stream.rate_hz, stream.unit) == (130, "mV")
    assert chunks[0].device_s == pytest.approx(599_616_000, abs=300)
    assert_lost_frames_show(chunks, 1000, 73, 130)


@pytest.mark.slow
def test_a_movesense_loses_frames_goes_out_of_range_and_comes_back(peripheral):
    sensor = peripheral("Movesense 2031", MOVESENSE)

    def tick(n):
        if sensor.written and n % 8:
            command, reference, *path = sensor.written[0]
            assert (command, bytes(path)) == (1, b"/Meas/ECG/125")
            sensor.notify(movesense_frame(128 * n, range(16 * n, 16 * n + 16), reference))

    with Metronome(0.128, tick):
        stream, chunks = read_across_a_dropout(sensor, f"ecg=ble:{sensor.address.lower()}", 250)
    assert stream.rate_hz == 125
    assert_lost_frames_show(chunks, 1, 16, 125)


@pytest.mark.slow
def test_a_lost_strap_is_never_swapped_for_the_one_next_door(peripheral):
    ours = peripheral("Polar H9 1", HEART_RATE)
    with Metronome(1, lambda n: ours.notify(bytes.fromhex("10 3c 0004"))):
        connect("rr=ble:Polar").close()
    wait_for(lambda: not ours.is_connected)
    peripheral("Polar H9 2", HEART_RATE)
    with pytest.raises(
        BadInput, match=r"no such Bluetooth sensor. Found instead: rr=ble:Polar H9 2"
    ):
        connect("rr=ble:Polar", timeout_s=2)


@pytest.mark.slow
def test_two_straps_are_listed_and_neither_is_guessed(peripheral):
    peripheral("Polar H10 A", POLAR)
    peripheral("Polar H9 B", HEART_RATE)
    listed = invoke("sensors", "ble", "--wait", 2).out.splitlines()
    sources = [line.split("  ")[0].strip("'\"") for line in listed]
    assert sources == ["ecg=ble:Polar H10 A", "rr=ble:Polar H10 A", "rr=ble:Polar H9 B"]
    with pytest.raises(BadInput, match=r"more than one sensor.*Polar H"):
        connect("rr=ble:Polar")


@pytest.mark.slow
def test_a_sensor_that_cannot_give_what_is_asked_says_why(peripheral, monkeypatch):
    peripheral("Polar H10 A", POLAR, answer=bytes.fromhex("f0 02 00 0d"))
    peripheral("TICKR", HEART_RATE)
    watch = peripheral("Watch", HEART_RATE)
    with pytest.raises(BadInput, match="Polar H10 A gives no ecg: it is in its charger"):
        connect("ecg=ble:Polar")
    with pytest.raises(BadInput, match="TICKR gives no ecg: it has no Polar ECG"):
        connect("ecg=ble:TICKR")
    monkeypatch.setattr(bluetooth, "LEAST_WAIT_S", 0)
    with (
        Metronome(0.5, lambda n: watch.notify(b"\x00\x48")),
        pytest.raises(BadInput, match=r"Watch sends no rr.*a rate but no intervals"),
    ):
        connect("rr=ble:Watch", timeout_s=4)


@pytest.mark.slow
def test_a_polar_that_wants_pairing_is_paired_or_else_the_user_is_told_to(peripheral, monkeypatch):
    async def as_on_macos(client):
        raise NotImplementedError

    h10 = peripheral("Polar H10 A", POLAR, guarded=True)
    with monkeypatch.context() as macos, pytest.raises(BadInput, match="must first be paired"):
        macos.setattr("tests.monitor.sensors.live.radio.Client.pair", as_on_macos)
        connect("ecg=ble:Polar")
    wait_for(lambda: not h10.is_connected)
    h10.advertise()
    with Metronome(0.5, lambda n: h10.written and h10.notify(polar_frame(n * 10**9, [0] * 73))):
        connect("ecg=ble:Polar").close()
    assert h10.written == [polar.PROFILE.start]
