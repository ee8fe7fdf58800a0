"""`wakelane train` and `wakelane evaluate`, as an analyst calls them."""

import json
import os
import shutil

import numpy as np
import pytest

from bridge.facts import DriveEnded
from monitor.detectors.models import participants_in, read_model
from monitor.detectors.panel import Panel
from monitor.findings import Interval
from monitor.store.reader import Reader
from monitor.store.writer import create_session
from scenarios.schema import Scenario
from tests.commands import assert_refused, invoke
from tests.drives import opened
from tests.monitor.detectors.watching import readings
from tests.wakelane.study import made_up
from wakelane.study.scoring.fixed import model_answers
from wakelane.study.training.recipe import Recipe

SPLITS = ("blocked", "leave_one_out", "random", "shifted")


@pytest.fixture(scope="module")
def hearts(tmp_path_factory):
    return made_up.study(tmp_path_factory.mktemp("hearts"), made_up.heart)


@pytest.fixture(scope="module")
def model(hearts, tmp_path_factory):
    """Of p1 and p2."""
    path = tmp_path_factory.mktemp("models") / "night.model"
    only = ["--participant", "p1", "--participant", "p2"]
    assert invoke("train", hearts, "--labels", "imported", "--out", path, *only).status == 0
    return path


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    rts_s = np.where(made_up.spells(80), 2.5, 0.7) * np.random.default_rng(0).uniform(0.8, 1.2, 80)
    return made_up.trials_session(
        tmp_path_factory.mktemp("trials") / "a.sqlite", "p1", rts_s.tolist()
    )


def evaluated(*arguments):
    result = invoke("evaluate", *arguments, "--json", "--jobs", 1)
    assert result.status == 0, result.err
    return json.loads(result.out)


def test_personal_models_are_scored_under_all_four_splits(hearts):
    result = evaluated(hearts, "--labels", "imported")
    for split in SPLITS:
        assert {"mcc", "kappa", "sensitivity", "specificity"} <= set(result[split])
    assert min(result["blocked"]["mcc"], result["leave_one_out"]["mcc"]) > 0.7
    assert result["time_on_task"]["blocked"]["mcc"] < 0.5
    assert list(result["blocked"]["participants"]) == ["p1", "p2", "p3"]
    assert len(result["features"]) == 15
    assert result["rankings"][0]["feature"] == "heart.hr_bpm"


def test_one_participant_cannot_be_left_out_and_the_table_says_so(hearts):
    assert evaluated(hearts / "p1.sqlite")["leave_one_out"] is None
    table = invoke("evaluate", hearts / "p1.sqlite").out
    assert "It takes two participants" in table and "shifted labels" in table


@pytest.mark.slow
def test_sensors_windows_and_devices_are_compared_on_one_page(tmp_path):
    def signals(drowsy, seed):
        chest = made_up.heart(drowsy, seed, "ecg", "ecg")
        wrist = made_up.heart(drowsy, seed + 9, "ppg", "ppg", slower_ms=0)
        return [*chest, *wrist, *made_up.eeg(drowsy, seed, effect=0)]

    study = made_up.study(tmp_path, signals, people=1, minutes=60)
    result = evaluated(study, "--windows", "5,60", "--out", tmp_path / "scores.html")
    by_sensor = {"+".join(row["streams"]): row["mcc"] for row in result["by_sensor"]}
    assert by_sensor["eeg"] < 0.4 < 0.7 < min(by_sensor["heart"], by_sensor["eeg+heart"])
    assert [row["window_s"] for row in result["by_window"]] == [5, 60]
    assert result["by_window"][1]["mcc"] > 0.9
    pairs = {(row["trained_on"], row["tested_on"]): row for row in result["devices"]}
    assert pairs["ecg", "ppg"]["mcc"] < 0.3 < 0.7 < pairs["ecg", "ecg"]["mcc"]
    assert pairs["ecg", "ppg"]["mcnemar_p"] < 0.05
    assert pairs["ecg", "ppg"]["scored"] == 59  # The first label has under half a window.
    page = (tmp_path / "scores.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("t-SNE", "McNemar", "By window length", "By sensor"))


def test_a_model_file_is_private_json_that_records_where_it_came_from(model):
    held = json.loads(model.read_bytes())
    assert held["rule"]["features"][0].startswith("heart.")
    assert held["recipe"]["labels"] == "imported" and "hrv" in held["settings"]
    assert [(s["participant"], s["drowsy"]) for s in held["trained_on"]] == [("p1", 20), ("p2", 20)]
    assert participants_in(model.read_bytes()) == {"p1", "p2"}
    assert os.name != "posix" or model.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("driver", "who"), [("p1", "own model"), ("p3", "vote of 2 personal")])
def test_a_model_runs_live_on_another_kind_of_heart_sensor(model, driver, who):
    panel = Panel(Scenario(), [model.read_bytes()], driver)
    sensor, *intervals = made_up.heart(made_up.spells(20), seed=7, name="ppg", kind="ppg")
    panel.add_stream(sensor)
    states = []
    for start_s, end_s in [(0, 20), (20, 500), (500, 1100), (1200, 1300)]:
        panel.take(each for each in intervals if start_s < each.t_s <= end_s < 1300)
        states.append(readings(panel, end_s)["model:night"])
    assert [each.state for each in states] == ["unknown", "alert", "drowsy", "unknown"]
    assert who in states[2].reason


def test_evaluate_scores_just_what_the_model_says_live(hearts, model):
    trained = read_model(model.read_bytes(), "night")
    examples, calls, _ = model_answers(hearts / "p3.sqlite", Recipe(labels="imported"), trained, 1)
    panel = Panel(Scenario(), [model.read_bytes()], "p3")
    with Reader(hearts / "p3.sqlite") as reader:
        panel.add_stream(*reader.streams())
        panel.take(reader.findings(Interval))
    live = [readings(panel, t_s)["model:night"].score for t_s in examples.t_s]
    assert live == pytest.approx(calls.scores, abs=1e-4)


def test_a_model_is_never_scored_on_the_sessions_that_trained_it(hearts, model):
    result = evaluated(hearts, "--model", model)
    assert list(result["blocked"]["participants"]) == ["p3"] and result["blocked"]["mcc"] > 0.7
    assert_refused(invoke("evaluate", hearts / "p1.sqlite", "--model", model), "was trained on")


def test_a_model_refuses_a_session_without_its_signals(trials, model):
    assert_refused(invoke("evaluate", trials, "--model", model), "needs features of heart")


@pytest.mark.parametrize("detector", ["overall", "reaction"])
@pytest.mark.parametrize("labels", ["reaction", "personal"])
def test_reaction_times_are_not_scored_against_themselves(trials, detector, labels):
    result = invoke("evaluate", trials, "--detector", detector, "--labels", labels)
    assert_refused(result, "Circular", "--forecast")


def test_a_forecast_knows_earlier_trials_but_not_the_one_that_it_foretells(trials, tmp_path):
    assert evaluated(trials, "--detector", "overall", "--forecast")["auc_a_drive"] > 0.8
    unforeseeable = np.random.default_rng(1).choice([0.6, 3.0], 300).tolist()
    path = made_up.trials_session(tmp_path / "a.sqlite", "p1", unforeseeable)
    result = evaluated(path, "--detector", "overall", "--forecast")
    assert result["auc_a_drive"] == pytest.approx(0.5, abs=0.1)


def test_a_broken_file_and_a_copy_are_named_and_left_out(hearts, tmp_path):
    for name in ("a.sqlite", "b.sqlite"):
        shutil.copy(hearts / "p1.sqlite", tmp_path / name)
    (tmp_path / "c.sqlite").write_text("not a session", encoding="utf-8")
    result = evaluated(tmp_path)
    assert result["counts"]["sessions"] == 1
    assert "c.sqlite" in result["notes"][0] and "b.sqlite is a copy" in result["notes"][1]


def test_a_backup_from_halfway_through_a_drive_does_not_stand_in_for_it(tmp_path):
    for name, minutes in [("backup", 20), ("p01", 40)]:
        drowsy = made_up.spells(minutes)
        records = [*made_up.eeg(drowsy, 0), *made_up.minute_labels(drowsy)]
        path = tmp_path / f"{name}.sqlite"
        with create_session(path, opened("one")) as writer, writer.transaction():
            writer.add([*records, DriveEnded(60.0 * minutes, "complete")])
    result = invoke("train", tmp_path, "--out", tmp_path / "m")
    assert "20 awake, 20 drowsy" in result.out and "backup.sqlite is a copy" in result.err


def test_a_model_of_synthetic_signals_says_so_and_has_no_vote(tmp_path):
    study = made_up.study(tmp_path, lambda d, seed: made_up.heart(d, seed, synthetic=True), 1, 20)
    assert "says nothing about people" in invoke("train", study, "--out", tmp_path / "m").err
    panel = Panel(Scenario(), [(tmp_path / "m").read_bytes()])
    sensor, *intervals = made_up.heart(made_up.spells(3), seed=7)
    panel.add_stream(sensor)
    panel.take(intervals)
    found = readings(panel, 180)
    assert (found["model:m"].state, found["overall"].state) == ("alert", "unknown")


@pytest.mark.parametrize(
    ("drowsy", "words"), [([0] * 12, "One class only: 12 awake"), ([0] * 10 + [1] * 2, "Too few")]
)
def test_too_few_labels_or_one_class_is_explained(tmp_path, drowsy, words):
    records = [*made_up.eeg(drowsy, 0), *made_up.minute_labels(drowsy)]
    path = made_up.session(tmp_path / "a.sqlite", "p1", records, 720)
    assert_refused(invoke("train", path, "--out", tmp_path / "m"), words)
    assert_refused(invoke("evaluate", path), words)
    assert not (tmp_path / "m").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "a model needs sensor signals"),
        (["--labels", "kss"], "no awake or drowsy kss labels"),
        (["--detector", "tedd"], "breathing signal"),
        (["--detector", "virtual-a1"], "breathing signal"),
        (["--detector", "overal"], "overall, reaction"),
        (["--detector", "hrv"], "wakelane analyze"),
        (["--detector", "overall", "--tune"], "--tune is for"),
        (["--participant", "p9"], "no session of p9"),
        (["--stream", "ecg"], '"ecg"'),
        (["--detector", "tedd", "--stream", "belt"], '"belt"'),
        (["--window", "nan"], "--window"),
        (["--windows", "60,x"], "--windows"),
        (["--out", "a.sqlite"], ".html"),
    ],
)
def test_a_call_that_cannot_work_is_explained(trials, options, words):
    assert_refused(invoke("evaluate", trials, *options), words)


def test_train_overwrites_no_session(hearts):
    before = (hearts / "p1.sqlite").read_bytes()
    assert_refused(invoke("train", hearts, "--out", hearts / "p1.sqlite"), "is no model")
    assert (hearts / "p1.sqlite").read_bytes() == before
