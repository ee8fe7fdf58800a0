"""One signal and one list of intervals, saved the many ways that people save them."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.errors import BadInput
from monitor.sensors.files import open_recordings
from monitor.sensors.files.table import reader
from monitor.sensors.files.table.cells import number
from monitor.sensors.source import parse_source
from tests.saved_files import read, refusal, said, save, signal

TIMES = np.arange(300) / 250
VALUES = np.round(np.sin(np.arange(300) / 7), 3)
ROWS = "".join(f"{t:.3f},{value}\n" for t, value in zip(TIMES, VALUES, strict=True))
CLEAN = "time_s,ecg\n" + ROWS
BEGAN = datetime(2024, 3, 15, 22, 5, tzinfo=UTC)
INTERVALS = [812, 975, 1012, 1104, 988, 1020, 930, 845, 1001, 799]


def stamped(stamp, header="time,ecg"):
    rows = (f"{stamp(t)},{value}\n" for t, value in zip(TIMES, VALUES, strict=True))
    return f"{header}\n" + "".join(rows)


def dated(form, zone=UTC):
    return stamped(lambda t: (BEGAN + timedelta(seconds=t)).astimezone(zone).strftime(form))


def assert_clean(source, **hints):
    recording, chunk = signal(source, **hints)
    assert recording.stream.rate_hz == 250
    assert np.allclose(chunk.times, TIMES, atol=1e-5)
    assert np.allclose(chunk.values[:, 0], VALUES, atol=1e-6)
    return recording


LAYOUTS = {
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": "".join(
        '"' + line.replace(",", '","').replace(".", ",") + '"\n' for line in CLEAN.splitlines()
    ),
    "aligned with spaces": CLEAN.replace(",", "    ").replace("\n", "\n  "),
    "bars and a rule": "time_s|ecg\n---|---\n" + ROWS.replace(",", "|"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "a title and details": "Drive 12, night\nParticipant,7\n\n" + CLEAN,
    "Excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "a row of units": "Time,ECG\ns,mV\n" + ROWS,
    "a commented header": "# made by numpy\n# time_s,ecg\n" + ROWS,
    "no header": ROWS,
    "unknown names": "x,y\n" + ROWS,
    "pandas' index": ",time_s,v1x\n" + "".join(f"{n},{r}\n" for n, r in enumerate(ROWS.split())),
    "trailing separators": CLEAN.replace("\n", ",,\n") + ",,,\n,,,\n",
    "a totals row": CLEAN + "Total,12.5\n",
    "two files joined": CLEAN.replace("0.600,", "time_s,ecg\n0.600,"),
    "a last line cut short": CLEAN + "1.2",
    "newest first": "time_s,ecg\n" + "\n".join(reversed(ROWS.split())),
    "milliseconds": stamped(lambda t: round(t * 1e3)),
    "microseconds": stamped(lambda t: round(t * 1e6)),
    "minutes": stamped(lambda t: t / 60, "Time (min),ECG"),
    "a subject's number": stamped(lambda t: f"7,{t}", "subject,time,value"),
    "settings under the header": "Title=,ECG\nRange=,10 V\n" + ROWS,
    "elapsed time": stamped(lambda t: f"'0:{t:06.3f}'", "'Elapsed time','MLII'"),
}
DATED = {
    "Unix seconds": stamped(lambda t: f"{BEGAN.timestamp() + t:.3f}"),
    "Unix nanoseconds": stamped(lambda t: round(BEGAN.timestamp()) * 10**9 + round(t * 1e9)),
    "ISO with a zone": dated("%Y-%m-%dT%H:%M:%S.%f%z", timezone(timedelta(hours=-5))),
    "day first": dated("%d/%m/%Y %H:%M:%S.%f"),
    "American": dated("%m/%d/%Y %I:%M:%S.%f %p"),
    "date and time apart": dated("%d.%m.%Y,%H:%M:%S.%f").replace("time,", "date,time,"),
    "parted by spaces": dated("%Y-%m-%d %H:%M:%S.%f").replace(",", " ").partition("\n")[2],
    "serial days": stamped(lambda t: repr(45366 + (79500 + float(t)) / 86400)),
}


@pytest.fixture(params=["carefully", "quickly"])
def either_reader(request, monkeypatch):
    if request.param == "quickly":
        monkeypatch.setattr(reader, "QUICK_FROM_CHARS", 1)
        monkeypatch.setattr(reader, "BLOCK_CHARS", 1000)


@pytest.mark.parametrize("way", LAYOUTS)
def test_a_signal_is_the_same_however_it_is_laid_out(tmp_path, way, either_reader):
    assert assert_clean(f"ecg={save(tmp_path, LAYOUTS[way])}").epoch_s is None


@pytest.mark.parametrize("way", DATED)
def test_dates_and_epochs_are_rebased(tmp_path, way, either_reader):
    recording = assert_clean(f"ecg={save(tmp_path, DATED[way])}", zone=UTC)
    assert recording.epoch_s == pytest.approx(BEGAN.timestamp(), abs=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_encoding_gives_the_unit(tmp_path, encoding):
    path = save(tmp_path, "Zeit [s],EKG [µV]\n" + ROWS, encoding=encoding)
    assert assert_clean(path).stream.unit == "µV"


def test_a_workbook_is_read_from_its_first_sheet_of_data(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["About this recording"])
    data = book.create_sheet("data")
    for row in [("Time", "ECG"), *zip(TIMES.tolist(), VALUES.tolist(), strict=True)]:
        data.append(row)
    book.save(tmp_path / "book.xlsx")
    assert '"data" is read' in said(assert_clean(tmp_path / "book.xlsx"))


@pytest.mark.parametrize("between", ["\n", ",", ", ", ";", " ", "\t"])
def test_bare_samples_need_a_rate(tmp_path, between):
    source = f"ecg={save(tmp_path, between.join(map(str, VALUES)))}"
    assert "no time column. Give its sampling rate with --rate" in refusal(source)
    assert_clean(source, rate_hz=250)


def test_a_sample_counter_is_not_taken_for_milliseconds(tmp_path):
    source = f"ecg={save(tmp_path, stamped(lambda t: round(t * 250), 'sample,ecg'))}"
    assert "--rate" in refusal(source)
    assert_clean(source, rate_hz=250)


def test_a_rate_above_the_table_is_used(tmp_path):
    assert_clean(save(tmp_path, "Sampling rate: 250 Hz\nECG\n" + "\n".join(map(str, VALUES))))


def test_relative_times_are_kept_as_written(tmp_path):
    assert signal(save(tmp_path, stamped(lambda t: 100 + t)))[1].times[0] == 100


def test_missing_samples_keep_their_places(tmp_path, either_reader):
    cells = ["NaN", "n/a", *map(str, VALUES[2:50]), '""', "#N/A", "oops", *map(str, VALUES[53:])]
    recording, chunk = signal(f"ecg={save(tmp_path, chr(10).join(cells))}", rate_hz=250)
    assert np.flatnonzero(np.isnan(chunk.values)).tolist() == [0, 1, 50, 51, 52]
    assert '"oops" in line 53' in said(recording)


def test_a_date_that_could_be_either_names_the_flag(tmp_path):
    path = save(tmp_path, dated("01/02/2024 %H:%M:%S.%f"))
    assert "--dates day-first" in refusal(path)
    recording = assert_clean(path, day_first=True, zone=UTC)
    assert datetime.fromtimestamp(recording.epoch_s, UTC).month == 2


def test_a_channel_is_chosen_by_name_index_or_kind(tmp_path):
    path = save(tmp_path, "t,V5,Pleth [au],II\n0,1,2,3\n0.01,1,2,3\n0.02,1,2,3\n")
    for source, value in [("ecg={}", 3), ("ecg={}#v5", 1), ("bcg={}#1", 2), ("{}#pleth", 2)]:
        assert signal(source.format(path))[1].values[0, 0] == value
    assert '"V5", "Pleth [au]", "II"' in refusal(f"ecg={path}#MLII")


LISTS = {
    "one a line": "\r\n".join(map(str, INTERVALS)),
    "seconds": "\n".join(str(ms / 1000) for ms in INTERVALS),
    "decimal commas": "\n".join(f"{ms / 1000:.3f}".replace(".", ",") for ms in INTERVALS),
    "thousands commas": "RR\n" + "\n".join(f"{ms:,}" for ms in INTERVALS),
    "thousands points": "\n".join(f"{ms:,}".replace(",", ".") for ms in INTERVALS),
    "thousands spaces": "\n".join(f"{ms:,}".replace(",", " ") for ms in INTERVALS),
    "one line": "RR," + ",".join(map(str, INTERVALS)),
    "a Python list": str(INTERVALS),
    "numbered": "\n".join(f"{n},{ms}" for n, ms in enumerate(INTERVALS)),
    "a date above": "2024-01-03\nRR\n" + "\n".join(map(str, INTERVALS)),
    "beside a heart rate": "\n".join(f"{60000 // ms};{ms}" for ms in INTERVALS),
    "units typed": "\n".join(f"{ms} ms" for ms in INTERVALS),
    "beat times": "\n".join(f"{t:.3f}" for t in np.cumsum([0, *INTERVALS]) / 1000),
    "stamped at the end": "time,hr,ms\n"
    + "\n".join(f"{t},60,{ms}" for t, ms in zip(np.cumsum(INTERVALS), INTERVALS, strict=True)),
    "stamped at the start": "time;IBI\n"
    + "\n".join(f"{t - ms};{ms}" for t, ms in zip(np.cumsum(INTERVALS), INTERVALS, strict=True)),
}


@pytest.mark.parametrize("way", LISTS)
def test_intervals_end_at_the_same_times_however_they_are_saved(tmp_path, way):
    recording, chunk = signal(f"rr={save(tmp_path, LISTS[way])}")
    assert np.allclose(chunk.values[:, 0], INTERVALS)
    assert np.allclose(chunk.times, np.cumsum(INTERVALS) / 1000)
    assert recording.first_s == pytest.approx(0)


def test_intervals_that_arrive_in_late_bursts_are_laid_end_to_end_around_a_dropout(tmp_path):
    lengths = np.resize(INTERVALS, 120) / 1000
    ends = np.cumsum(lengths) + 30 * (np.arange(120) >= 60)
    rows = (f"{np.ceil(t / 2) * 2},{s}\n" for t, s in zip(ends, lengths, strict=True))
    (track,) = read(save(tmp_path, "time_s,rr\n" + "".join(rows))).tracks
    ((start_s, end_s),) = track.gaps
    assert end_s - start_s == pytest.approx(30, abs=0.5)
    assert start_s == pytest.approx(ends[59], abs=1)


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("rr=", "61\n62\n64\n63\n", "heart rate"),
        ("ecg=", "time_s,rr\n0.8,800\n1.6,800\n", "Write rr="),
        ("", "time_s,hr\n0,61\n1,62\n", "only a heart rate"),
        ("", "time_s,value\n0,1\n0.01,2\n", "do not say what they measure"),
        ("ecg=", "time_s,ecg\n", "no rows with numbers"),
        ("ecg=", "time_s,ecg\n0,\n0.004,\n", "is empty"),
        ("rr=", "812 975 790\n801 988 845\n799 930 812\n", "could hold the intervals"),
        ("ecg=", "0,1,2," * 10 + "\n" + "5,6,7," * 10, "run along its lines"),
        ("ecg=", "", "empty"),
        ("ecg=", "time_s,ecg\n0,1\n4,2\n8,1\n", "--time-unit"),
        ("ecg=", "time,ecg\n5,1\n5,2\n5,1\n", "--rate"),
        ("ecg=", 'time_s,ecg\n0,1\n0.004,"2\n0.008,3\n', "line 3 opens a quote"),
        ("ecg=", "\x01\x02\x03\x04" * 50, "neither text nor"),
    ],
)
def test_what_cannot_be_read_is_explained(tmp_path, kind, text, cause):
    assert cause in refusal(f"{kind}{save(tmp_path, text)}")


@given(
    st.floats(-1e9, 1e9).map(lambda value: round(value, 2)), st.sampled_from(["", ",", " ", "'"])
)
def test_a_number_survives_any_grouping(value, group):
    written = f"{value:,.2f}".replace(",", group)
    swapped = written.translate(str.maketrans(",.", ".,"))
    assert {number(each, mark) for each in (written, swapped) for mark in ".,"} == {value}


@given(st.text('0123456789.,;:-e\t "\n#tr', max_size=120), st.sampled_from(["ecg", "rr", "kss"]))
def test_any_text_is_read_or_explained(tmp_path_factory, text, kind):
    try:
        read(f"{kind}={save(tmp_path_factory.mktemp('any'), text)}", rate_hz=100)
    except BadInput as error:
        assert error.__cause__ is None


@pytest.mark.parametrize("header", ["r_peak_sample\n", "R_Peaks\n", ""])
def test_beats_numbered_by_their_samples_need_a_rate_and_never_pass_for_ms(tmp_path, header):
    peaks = "\n".join(map(str, 2 * np.cumsum([100, *INTERVALS])))
    source = f"rr={save(tmp_path, header + peaks)}"
    assert "--rate" in refusal(source)
    assert signal(source, rate_hz=2000)[1].values[:, 0].tolist() == INTERVALS


@pytest.mark.parametrize("name", ["RR time [ms]", "hr_rr_ms"])
def test_a_column_of_intervals_may_have_time_or_hr_in_its_name(tmp_path, name):
    rows = zip(np.cumsum(INTERVALS) / 1000, INTERVALS, strict=True)
    text = f"time_s,{name}\n" + "".join(f"{t_s},{ibi_ms}\n" for t_s, ibi_ms in rows)
    assert signal(save(tmp_path, text))[1].values[:, 0].tolist() == INTERVALS


def test_a_file_with_no_times_is_played_at_the_rate_in_its_source(tmp_path):
    path = save(tmp_path, "a,b\n" + "".join(f"0,{value}\n" for value in VALUES), "two.csv")
    with pytest.raises(BadInput, match=r"two\.csv,rate=HZ"):
        open_recordings(parse_source(f"ecg={path}#b"))
    (recording,) = open_recordings(parse_source(f"ecg={path},rate=250#b"))
    assert (recording.stream.rate_hz, recording.stream.channels) == (250, ("b",))
    assert_clean(f"ecg={path}#b,rate=250", rate_hz=100)
    with pytest.raises(BadInput, match="no rate in Hz"):
        parse_source(f"ecg={path},rate=0")


def test_a_waveform_given_as_intervals_is_refused_by_what_it_is(tmp_path):
    assert "Write ecg= in front" in refusal(f"rr={save(tmp_path, CLEAN)}")


def test_channels_that_take_turns_in_one_column_are_not_read_as_one_signal(tmp_path):
    rows = "".join(f"{t:.3f},ecg,0.1\n{t:.3f},resp,7\n" for t in TIMES)
    path = save(tmp_path, "time,channel,value\n" + rows)
    assert "take turns" in refusal(f"ecg={path}")


def test_a_slow_channel_beside_a_fast_one_has_its_own_rate(tmp_path):
    rows = (f"{at / 50},0.1,{'' if at % 25 else at}\n" for at in range(500))
    path = save(tmp_path, "time,ecg,resp\n" + "".join(rows))
    recording, chunk = signal(f"resp={path}")
    assert recording.stream.rate_hz == 2
    assert chunk.values[:, 0].tolist() == list(range(0, 500, 25))


def test_a_monitors_respiratory_rate_is_no_list_of_intervals(tmp_path):
    assert_clean(save(tmp_path, "time,ecg,RR\n" + ROWS.replace("\n", ",15\n")))


def test_a_trigger_is_not_taken_for_the_signal(tmp_path):
    text = "time,trigger,ch1\n" + ROWS.replace(",", ",0,")
    assert_clean(f"ecg={save(tmp_path, text)}")


def test_seconds_under_a_heading_of_ms_are_refused(tmp_path):
    assert "--time-unit" in refusal(save(tmp_path, "time_ms,ecg\n" + ROWS))


def test_the_types_of_beats_beside_their_intervals_are_no_channels(tmp_path):
    rows = "".join(f"{ibi_ms},{'NV'[at % 2]}\n" for at, ibi_ms in enumerate(INTERVALS))
    assert signal(save(tmp_path, "rr,type\n" + rows))[1].values[:, 0].tolist() == INTERVALS


def test_pandas_numbered_header_is_no_sample_where_its_index_shows_it(tmp_path):
    text = ",0\n" + "".join(f"{at},{value}\n" for at, value in enumerate(VALUES))
    assert_clean(f"ecg={save(tmp_path, text)}", rate_hz=250)


def test_a_lone_0_above_decimals_stays_a_sample_and_the_doubt_is_told(tmp_path):
    text = "0\n" + "".join(f"{value}\n" for value in VALUES[1:])
    recording = assert_clean(f"ecg={save(tmp_path, text)}", rate_hz=250)
    assert "pandas' header" in " ".join(recording.remarks)
