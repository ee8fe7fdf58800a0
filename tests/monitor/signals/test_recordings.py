"""Floors on real recordings, a little under the figures that the benchmarks print."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest

from benchmarks import annotated, intervals
from benchmarks.annotated import pooled, score
from benchmarks.heart_chain import find_beats
from tests.monitor.signals.hearts import derive


@pytest.fixture(scope="module")
def arrhythmia(data):
    return annotated.ecg_records(data / "ecg_arrhythmia")


def test_beats_of_hard_ecgs_are_found_and_placed(arrhythmia):
    scores = [score(find_beats("ecg", r.values, r.rate_hz).beats_s, r.beats_s) for r in arrhythmia]
    assert pooled(scores).f1 > 0.99
    assert pooled(scores).error_ms < 4.0
    assert min(each.f1 for each in scores) > 0.96


@pytest.mark.parametrize("name, floor", [("em", 0.93), ("ma", 0.95)])
def test_in_noise_as_strong_as_the_ecg_what_is_marked_good_is_good(data, arrhythmia, name, floor):
    _, noise = annotated.read_channel(data / "ecg_noise" / f"{name}.hea")
    everywhere, where_good = [], []
    for record, stretch in zip(arrhythmia, noise[: 16 * 36000].reshape(16, -1), strict=True):
        mixed = annotated.with_noise(record, stretch, snr_db=0, by_qrs=False)
        found = find_beats("ecg", mixed.values, mixed.rate_hz)
        everywhere.append(score(found.beats_s, mixed.beats_s))
        where_good.append(score(found.only_good(found.beats_s), found.only_good(mixed.beats_s)))
    assert pooled(everywhere).f1 > floor
    assert pooled(where_good).f1 > 0.98
    assert pooled(where_good).true > 0.4 * pooled(everywhere).true


@pytest.mark.parametrize("name", ["em", "ma"])
def test_recorded_noise_alone_gives_no_heart_rate(data, name):
    rate_hz, noise = annotated.read_channel(data / "ecg_noise" / f"{name}.hea")
    found = derive("ecg", rate_hz, np.arange(len(noise)) / rate_hz, noise)
    assert not [feature for feature in found.features if feature.name == "hr_bpm"]
    assert np.mean([window.good for window in found.windows]) < 0.03


def test_pulses_match_the_ecg_at_125_and_at_25_hz(data):
    scores = {125: [], 25: []}
    for path in sorted((data / "ppg_breathing").glob("*_Signals.csv")):
        ppg, ecg = annotated.bedside_signals(path)
        true_s = find_beats("ecg", ecg, 125).beats_s
        for rate_hz, each in scores.items():
            pulses_s = find_beats("ppg", ppg[:: 125 // rate_hz], rate_hz).beats_s
            each.append(annotated.score_pulses(pulses_s, true_s))
    for each in scores.values():
        assert pooled(each).f1 > 0.985
        assert pooled(each).error_ms < 8


@pytest.mark.parametrize(
    "method, missed, false, most_ms",
    [
        ("best_path", 0, 0, 0.5),
        ("best_path", 0.05, 0.1, 4),
        ("best_path", 0.2, 0.1, 19),
        ("rodrigues", 0, 0, 0.5),
        ("rodrigues", 0.05, 0.1, 6),
    ],
)
def test_damaged_beats_of_healthy_hearts_are_repaired(data, method, missed, false, most_ms):
    correct = partial(intervals.corrected, method=method)
    errors_ms = intervals.errors_ms(correct, intervals.healthy_beats(data), missed, false)
    assert np.mean(errors_ms) < most_ms


def test_a_slow_pulse_at_the_arm_is_not_doubled_by_its_dicrotic_wave(data):
    path = data / "device_files" / "polar" / "Polar_Sense_PPG.txt"
    stamps_ns, light = np.loadtxt(path, delimiter=";", skiprows=1, usecols=(1, 2)).T
    found = derive("ppg", None, (stamps_ns - stamps_ns[0]) / 1e9, light, method="none")
    assert 60000 / found.known_ms.mean() == pytest.approx(52, abs=2)


def test_a_real_watch_with_uneven_stamps_gives_a_steady_rate(data):
    path = data / "device_files" / "smartwatch" / "201902020222_Data.csv"
    stamps_ms, light = np.loadtxt(path, skiprows=1, usecols=(0, 1)).T
    found = derive("ppg", None, (stamps_ms - stamps_ms[0]) / 1000, light)
    assert 60000 / found.known_ms.mean() == pytest.approx(78, abs=4)
    assert found.known_ms.sum() > 0.9 * (stamps_ms[-1] - stamps_ms[0])


def test_a_restless_wrist_gives_only_the_pulses_of_its_lulls(data):
    folder = data / "device_files" / "empatica_e4"
    light = np.loadtxt(folder / "BVP.csv", skiprows=2)
    found = derive("ppg", 64, np.arange(len(light)) / 64, light)
    ends_s, lengths_s = np.loadtxt(folder / "IBI.csv", delimiter=",", skiprows=1).T
    devices_ms = 1000 * np.median(lengths_s[ends_s < len(light) / 64])
    assert 6 <= len(found.known_ms) < 40
    assert found.known_ms == pytest.approx(devices_ms, rel=0.1)
    assert all(a.end_s == b.start_s for a, b in pairwise(found.windows))


def test_a_real_drivers_ecg_is_good_nearly_throughout(data):
    import wfdb

    path = data / "driver_ecg_breathing" / "drive17a"
    record = wfdb.rdrecord(str(path), channels=[0], smooth_frames=False)
    found = find_beats("ecg", record.e_p_signal[0], record.fs * record.samps_per_frame[0])
    assert len(found.only_good(found.beats_s)) == pytest.approx(2099, rel=0.02)


@pytest.mark.parametrize("kind", ["ecg", "ppg", "bcg"])
def test_half_an_hour_of_rhythmic_electrode_motion_gives_no_heart_rate(data, kind):
    rate_hz, noise = annotated.read_channel(data / "ecg_noise" / "em.hea")
    found = derive(kind, rate_hz, np.arange(len(noise)) / rate_hz, noise)
    assert not [each for each in found.features if each.name == "hr_bpm"]
    assert found.known_ms.sum() / 1000 < 0.15 * len(noise) / rate_hz
