"""A pty stands in for the port, and a link to it for the name that survives replugging."""

import contextlib
import itertools
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.errors import BadInput
from monitor.sensors.live.serial_layout import Batch, find_layout, rows
from monitor.sensors.live.serial_lines import LineSplitter, parse_line
from monitor.sensors.source import parse_source
from tests.monitor.sensors.live.reading import (
    Metronome,
    connect,
    read_samples,
    read_to_the_loss,
    read_until,
)

termios = pytest.importorskip("termios", reason="Windows has no pty")
tty = pytest.importorskip("tty")


@contextlib.contextmanager
def arduino(port, line, rate_hz=100, baud=None):
    """Prints `line(n)` at a rate. At another baud rate than its own, that comes out as noise."""
    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    port.symlink_to(os.ttyname(slave))

    def tick(count):
        understood = baud is None or termios.tcgetattr(slave)[4] == baud
        with contextlib.suppress(BlockingIOError):
            os.write(master, line(count).encode() if understood else b"\xfe\x80\x00\xf8")

    try:
        with Metronome(1 / rate_hz, tick):
            yield
    finally:
        port.unlink()
        os.close(slave)
        os.close(master)


@pytest.fixture
def port(tmp_path):
    return tmp_path / "ttyACM0"


def test_an_arduino_is_unplugged_and_plugged_in_again(port):
    chunks = []
    for _ in range(2):
        with arduino(port, lambda n: f"{n}\r\n"):
            device = connect(f"ecg=serial:{port}")
            chunks.append(read_samples(device, 250))
        read_to_the_loss(device)
        device.close()
        assert device.stream.rate_hz == pytest.approx(100, rel=0.2)
        assert (np.diff(chunks[-1].values[:, 0]) == 1).all()
        assert (np.diff(chunks[-1].times) > 0).all()
    assert chunks[1].times[0] > chunks[0].times[-1]


def test_a_wheel_s_baud_rate_columns_and_clock_are_found_and_a_dropout_shows(port):
    sent, dropout = [], set()

    def line(n):
        sent.append(n)
        micros = (2**32 - 3_000_000 + 10_000 * n) % 2**32
        return "" if n in dropout else f"micros:{micros},ecg:-1,ppg:{n}\n"

    with arduino(port, line, baud=termios.B9600):
        device = connect(f"ppg=serial:{port}")
        dropout.update(range(sent[-1] + 20, sent[-1] + 70))
        chunk = read_until(device, lambda chunk: chunk.values[-1, 0] > max(max(dropout), 300))
        device.close()
    assert (device.stream.channels, device.stream.rate_hz) == (("ppg",), 100)
    numbers = chunk.values[:, 0]
    assert chunk.device_s == pytest.approx((2**32 - 3e6 + 1e4 * numbers[0]) % 2**32 / 1e6)
    assert set(np.diff(numbers)) == {1, 51}
    assert np.diff(chunk.times)[np.diff(numbers) == 51] == pytest.approx(0.51, rel=0.2)


def test_intervals_are_found_beside_a_heart_rate(port):
    with arduino(port, lambda n: "150 0.400\n", rate_hz=2.5):
        device = connect(f"rr=serial:{port},baud=9600")
        chunk = read_samples(device, 5)
        device.close()
    assert (device.stream.rate_hz, device.stream.unit) == (None, "ms")
    assert set(chunk.values[:, 0]) == {400}
    assert np.median(np.diff(chunk.times)) == pytest.approx(0.4, rel=0.1)


@pytest.mark.parametrize(("line", "said"), [("", "sends nothing"), ("hi there\n", "not lines of")])
def test_a_port_without_numbers_is_refused_and_let_go(port, line, said):
    with arduino(port, lambda n: line):
        for _ in range(2):
            with pytest.raises(BadInput, match=said):
                connect(f"ecg=serial:{port}", timeout_s=1 if line else 0.1)


def test_a_port_that_another_sensor_reads_is_refused(port):
    import serial

    with (
        arduino(port, lambda n: "1\n"),
        serial.Serial(str(port), exclusive=True),
        pytest.raises(BadInput, match="in use"),
    ):
        connect(f"ecg=serial:{port}")


def test_a_baud_rate_that_the_system_refuses_is_explained(port, monkeypatch):
    def refuse(*arguments):
        raise termios.error(22, "Invalid argument")

    with arduino(port, lambda n: "1\n"):
        monkeypatch.setattr(termios, "tcsetattr", refuse)
        with pytest.raises(BadInput, match="refuses this baud rate"):
            connect(f"ecg=serial:{port},baud=74880")


@pytest.mark.parametrize(
    ("ending", "said"),
    [
        ("", "no such serial port. Found instead: "),
        (",baud=fast", '"baud=fast" is no baud rate'),
        (",rate=0", '"rate=0" is no baud rate or sampling rate'),
        (",speed=inf", "like serial:COM3,baud=115200,rate=250"),
    ],
)
def test_a_wrong_source_is_explained(port, ending, said):
    with pytest.raises(BadInput, match=said):
        connect(f"ecg=serial:{port}{ending}")


@pytest.mark.parametrize(
    "text", ["1.5,-2", "1.5\t-2", "1,5;-2;", " 1.5, -2e0 ", "a:1.5 b: -2", "A0=1.5,A1=-2,"]
)
def test_numbers_may_be_written_many_ways(text):
    assert parse_line(text).numbers == (1.5, -2)


def test_a_damaged_line_keeps_its_place_as_nan_and_a_message_does_not():
    lines = LineSplitter().push(b"2,9\n1,2\n3\n!\nLeads off\n\n5\xff,6\novf,7\n8,9\n10,")
    nan = np.nan
    expected = [[1, 2], [nan, nan], [nan, nan], [nan, nan], [nan, 7], [8, 9]]
    np.testing.assert_array_equal(rows(lines, 2), expected)


@given(
    data=st.lists(st.sampled_from([*b"0123456789.,;:-e \r\n\n\nabc\xff\x00"])).map(bytes),
    cuts=st.lists(st.integers(0, 60)),
)
def test_any_bytes_cut_anywhere_give_the_same_rows(data, cuts):
    edges = [0, *sorted(cuts), None]
    splitter = LineSplitter()
    pieces = [splitter.push(data[start:end]) for start, end in itertools.pairwise(edges)]
    lines = [line for piece in pieces for line in piece]
    np.testing.assert_array_equal(rows(lines, 1), rows(LineSplitter().push(data), 1))


def layout_of(text, line, sent_hz=250, rate_hz=None, header=None, known=()):
    batches = [Batch([parse_line(header)], 0.0)] if header else []
    batches += [Batch([parse_line(line(n))], n / sent_hz) for n in range(2 * sent_hz)]
    return find_layout(parse_source(text), batches, rate_hz, known)


@pytest.mark.parametrize(
    ("clock", "tick_s"),
    [
        (lambda n: n / 250, 1),
        (lambda n: 4 * n + n % 3 // 2, 1e-3),
        (lambda n: 4000 * n, 1e-6),
        (lambda n: n % 256, 1 / 250),
    ],
    ids=["seconds", "uneven ms", "µs", "a counter that wraps"],
)
def test_a_first_column_that_keeps_time_is_not_taken_for_the_signal(clock, tick_s):
    layout = layout_of("ecg=serial:COM3", lambda n: f"{clock(n)},{n % 7}")
    assert (layout.clock_column, layout.channels, layout.rate_hz) == (0, [1], 250)
    assert layout.tick_s == pytest.approx(tick_s)


def test_one_long_breath_in_is_not_taken_for_a_clock():
    layout = layout_of("resp=serial:COM3", lambda n: f"{300 * np.sin(n / 400):.0f},0")
    assert (layout.clock_column, layout.channels) == (None, [0])


def test_a_header_names_the_columns_also_after_a_reconnection():
    first = layout_of("resp=serial:COM3", lambda n: "5,6", header="ECG,Belt_resp")
    again = layout_of("resp=serial:COM3", lambda n: "5,6", known=first.names)
    assert first == again
    assert (first.names, first.channels) == (("ECG", "Belt_resp"), [1])


def test_a_rate_that_is_no_round_number_is_kept():
    assert layout_of("ecg=serial:COM3", lambda n: "5", sent_hz=243).rate_hz == 243


@pytest.mark.parametrize(
    ("text", "rate_hz", "said"),
    [
        ("ecg=serial:COM3", 500, "about 250 lines a second, not 500"),
        ("rr=serial:COM3", None, "not one interval a beat"),
        ("ecg=serial:COM3#2", None, 'no channel "2". Use one of: 0, 1'),
    ],
)
def test_a_source_that_the_lines_contradict_is_refused(text, rate_hz, said):
    with pytest.raises(BadInput, match=said):
        layout_of(text, lambda n: "800,6", rate_hz=rate_hz)
