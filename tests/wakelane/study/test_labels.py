import wakelane
from bridge.facts import Exclusion, Observation, OutsideLabel, Prompt, Rating
from monitor.findings import Feature
from monitor.store.reader import Reader
from tests.wakelane.study.made_up import session, trials_session
from wakelane.study.labels import Labelled, labels_of, slow_trials
from wakelane.study.training.moments import Moment, around_first_onset, moments_of


def labels(path, source):
    with Reader(path) as reader:
        return [(row.t_s, row.label) for row in labels_of(reader, source)]


def test_early_and_excluded_trials_have_no_label(tmp_path):
    path = trials_session(
        tmp_path / "a.sqlite", "p1", [0.6, 0.05, 0.7, 0.6], [Exclusion(45, "sneeze")]
    )
    assert labels(path, "reaction") == labels(path, "personal") == [(15, "awake"), (60, "awake")]


def test_a_forecast_foretells_the_trial_itself_not_its_average(tmp_path):
    with Reader(trials_session(tmp_path / "a.sqlite", "p1", [0.6, 1.6, 0.6, None])) as reader:
        assert [row.label for row in slow_trials(reader)] == ["awake", "drowsy", "awake", "drowsy"]


def test_a_rating_of_seven_is_drowsy_and_an_unanswered_prompt_is_kept(tmp_path):
    answers = [(60, 6), (120, 2), (120, 7), (180, None)]
    facts = [*map(Prompt, (60, 120, 180)), *(Rating(t + 3, t, v, "keys") for t, v in answers)]
    path = session(tmp_path / "a.sqlite", "p1", facts, 200)
    assert labels(path, "kss") == [(60, "awake"), (120, "drowsy"), (180, None)]
    assert len(wakelane.open(path).dataset("kss", 60)) == 2
    assert len(wakelane.open(path).dataset("kss", 60, undecided=True)) == 3


def test_observers_must_all_agree_and_may_change_their_minds(tmp_path):
    scores = [(10, "a", 1), (10, "b", 2), (20, "a", 2), (20, "b", 4), (30, "a", 3)]
    scores += [(40, "a", 1), (40, "b", 5), (40, "a", 4)]
    facts = [Observation(t_s, rater, "drift", value) for t_s, rater, value in scores]
    path = session(tmp_path / "a.sqlite", "p1", [*facts, Observation(60, "a", "minute", 1)], 200)
    assert [label for _, label in labels(path, "observer")] == [
        *("awake", "unsure", "unsure", "drowsy", "drowsy")
    ]


def test_a_rows_features_end_before_its_label(tmp_path):
    windows = [Feature("eeg", t - 10, t, "alpha_power", t) for t in (30, 80, 90, 100, 110)]
    path = session(
        tmp_path / "a.sqlite", "p1", [*windows, OutsideLabel(100, 130, "W", "awake")], 200
    )
    (row,) = wakelane.open(path).dataset("imported", window_s=60).to_dict("records")
    assert (row["participant"], row["condition"], row["t_s"]) == ("p1", "night", 100)
    assert row["eeg.alpha_power"] == 85


def test_each_minute_takes_the_nearest_rating_unless_that_went_unanswered():
    ratings = [Labelled(300, "awake", 3), Labelled(600, "drowsy", 8), Labelled(900, None, None)]
    moments = moments_of(ratings, "kss")
    assert [m.t_s for m in moments if not m.drowsy] == [60, 120, 180, 240, 300, 360, 420]
    assert [m.t_s for m in moments if m.drowsy] == [480, 540, 600, 660, 720]


def test_an_early_rating_labels_no_minute_before_the_drive():
    assert [moment.t_s for moment in moments_of([Labelled(90, "awake", 3)], "kss")] == [30, 90]


def test_a_labelled_stretch_is_judged_at_the_end_of_each_minute():
    stretches = [Labelled(0, "awake", "W", 180), Labelled(180, "drowsy", "1", 210)]
    assert [moment.t_s for moment in moments_of(stretches, "imported")] == [60, 120, 180, 210]


def test_tedds_scoring_skips_five_minutes_before_the_onset_and_stops_five_after():
    kept = around_first_onset([Moment(60.0 * minute, minute >= 10) for minute in range(1, 30)])
    assert [moment.t_s / 60 for moment in kept] == [1, 2, 3, 4, *range(10, 16)]
