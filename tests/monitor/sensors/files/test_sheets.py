from datetime import UTC, datetime

import pytest

from tests.saved_files import read, refusal, said, save, sheet

TRIALS = [(10.5, "left", 0.812), (25.25, "right", None), (1040.0, "left", 1.6)]
NIGHT = {"zone": UTC, "session_s": 1800}
NIGHT["session_epoch_s"] = datetime(2024, 2, 1, 23, 50, tzinfo=UTC).timestamp()


def trials_of(found):
    return [(trial.t_s, trial.direction, trial.rt_s) for trial in found.entries]


@pytest.mark.parametrize(
    "text",
    [
        "onset_s,direction,rt_s\n10.5,left,0.812\n25.25,right,\n1040,left,1.6\n",
        "Trial;Onset;Side;Reaction Time\n1;10,5;L;812\n2;25,25;R;miss\n3;1.040,0;Left.;1600\n",
        "rt_avg5_s,rt_s,direction,time\n1,1.6,-1,1040000\n1,0.812,-1,10500\n1,n/a,1,25250\n",
        "onset,side,response,response_time\n10.5,l,r,0.812\n25.25,r,,\n1040,l,r,1.6\n",
        "10.5,left,0.812\n25.25,right,\n1040,left,1.6\n",
        "onset,dir,reaction\n10.5,l,11.312\n25.25,r,\n1040,l,1041.6\n",
        "start time,drift onset,dir,rt\n0,10.5,l,.812\n15,25.25,r,\n31,1040,l,1.6\n",
        "onset,dir,rt\n10.5,l,.812\n10.5,l,.812\n25.25,r,\n1040,l,1.6\n",
        "onset,dir,response_onset\n10.5,l,11.312\n25.25,r,\n1040,l,1041.6\n",
        "onset,side,rt,status\n10.5,l,.812,ok\n12,l,,void\n25.25,r,,miss\n1040,l,1.6,ok\n",
        "onset\tvalue\n1\t253\n10.5\t251\n11.312\t253\n12\t253\n25.25\t252\n1040\t251\n1041.6\t253\n",
        "time,marker\n10.5,S251\n11.312,S253\n13,boundary\n25.25,S252\n1040,S251\n1041.6,S253\n",
        "onset\tvalue\tresponse_time\n10.5\t251\t0.812\n25.25\t252\tn/a\n30\t9\t2\n1040\t251\t1.6\n",
    ],
)
def test_trials_are_the_same_however_they_are_written(tmp_path, text):
    assert trials_of(sheet(f"trials={save(tmp_path, text)}")) == TRIALS


def test_a_bids_events_file_says_that_it_holds_trials_and_ratings(tmp_path):
    rows = ["onset trial_type value kss", "5 deviation_onset_left 251 n/a"]
    rows += ["6 response_onset 253 n/a", "300 kss n/a 7", "600 kss n/a n/a"]
    path = save(tmp_path, "\n".join(rows).replace(" ", "\t"), "sub-01_events.tsv")
    trials, ratings = read(path).sheets
    assert trials_of(trials) == [(5, "left", 1)]
    assert [(each.t_s, each.value) for each in ratings.entries] == [(300, 7), (600, None)]


@pytest.mark.parametrize(
    "text",
    [
        "time_s,kss\n300,3\n600,\n900,8\n",
        "Minute;KSS;Bemerkung\n5;3,0;wach, gut\n10;;\n15;8 - sleepy;\n",
        "time,kss\n5,3\n10,\n15,8\n",
        "KSS time (s),KSS\n300,3\n600,\n900,8\n",
        "kss_time,score\n5,3\n10,\n15,8\n",
        "300,3\n600,\n900,8\n",
        "time,sleepiness\n05:00,3\n10:00,-\n15:00,8\n",
        "time,kss\n00:05:00,3\n00:10:00,\n00:15:00,8\nMean,5.5\n",
        "time,kss\n23:55,3\n00:00,\n00:05,8\n",
        "when,kss\n01/02/2024 23:55,3\n02/02/2024 00:00,\n02/02/2024 00:05,8\n",
        "participant,time_s,kss\np01,300,3\np02,300,1\np01,600,\nP01,900,8\n",
    ],
)
def test_ratings_are_the_same_however_they_are_typed(tmp_path, text):
    night = {**NIGHT, "session_s": 1000}
    if "00:05:00" in text:
        night["session_epoch_s"] -= 7200
    found = sheet(f"kss={save(tmp_path, text)}", participant="p01", **night)
    shift_s = found.epoch_s - night["session_epoch_s"] if found.epoch_s else 0
    ratings = [(each.t_s + shift_s, each.value) for each in found.entries]
    assert ratings == [(300, 3), (600, None), (900, 8)]


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("kss", "time_s,kss\n300,3\n600,10\n", 'line 3 has "10"'),
        ("kss", "time_s,kss\n300,6.5\n600,3\n", "whole number from 1 to 9"),
        ("kss", "time_s,kss\n300,3\n,4\n", "line 3 has no time"),
        ("kss", "kss\n3\n4\n", "Add one called time_s"),
        ("kss", "subject,time_s,kss\na,300,3\nb,300,4\n", "--participant"),
        ("kss", "time,kss\n00:05:00,3\n00:10:00,4\n", "time of day or the time since"),
        ("trials", "onset,rt\n10,0.8\n20,-1\n", "leave the cell empty"),
        ("trials", "onset_s,rt\n10,0.8\n20000000,1\n", "the limit is 14"),
        ("trials", "onset,speed\n10,80\n20,81\n", "#COLUMN"),
        ("labels", "start_s,stage\n0,W\n30,2\n", '"2", "W". Say which'),
        ("labels", "epoch,label\n1,awake\n2,drowsy\n3,awake\n", "Add one called time_s"),
        ("labels", "start,end,label\n30,0,awake\n", "line 2 ends before"),
    ],
)
def test_a_sheet_that_leaves_doubt_is_refused_with_the_cause(tmp_path, kind, text, cause):
    assert cause in refusal(f"{kind}={save(tmp_path, text)}", **NIGHT)


def test_flags_say_what_labels_mean(tmp_path):
    path = save(tmp_path, "start_s,stage\n0,W\n30,1.0\n60,R\n90,w\n")
    source = f"labels={path}"
    both = sheet(source, drowsy=("1", "2"), awake=("W",))
    assert [each.label for each in both.entries] == ["awake", "drowsy", "unsure", "awake"]
    assert [each.end_s for each in both.entries] == [30, 60, 90, 120]
    assert 'Not in the file: "2"' in said(both)
    only = sheet(source, awake=("W",))
    assert [each.label for each in only.entries] == ["awake", "drowsy", "drowsy", "awake"]
    assert "Say which" in refusal(source, drowsy=("sleep",))


def test_labels_with_no_header_keep_their_first_rows(tmp_path):
    path = save(tmp_path, "0,W\n30,W\n60,1\n90,2\n")
    assert [each.t_s for each in sheet(f"labels={path}", awake=("W",)).entries] == [0, 30, 60, 90]


def test_labels_in_plain_words_need_no_flag(tmp_path):
    path = save(tmp_path, "onset,duration,state\n0,60,Alert\n100,0,drowsy\n130,5,\n")
    found = sheet(f"labels={path}").entries
    assert [(each.end_s, each.label) for each in found] == [(60, "awake"), (None, "drowsy")]


@pytest.mark.parametrize(
    "text, rts_s",
    [
        ("onset,response_onset\n10,10.8\n", [0.8]),
        ("onset,response\n10,10.8\n25,45\n41,46\n55,56\n", [0.8, 20, 5, 1]),
        ("onset,reaction time\n10,800\n25,900\n41,2100\n", [0.8, 0.9, 2.1]),
    ],
)
def test_the_moments_of_responses_are_told_from_reaction_times(tmp_path, text, rts_s):
    assert [trial.rt_s for trial in sheet(f"trials={save(tmp_path, text)}").entries] == rts_s


def test_a_sheet_of_someone_else_is_pointed_out(tmp_path):
    source = "kss=" + str(save(tmp_path, "participant,time_s,kss\np02,300,4\np02,600,7\n"))
    assert 'are of "p02"' in " ".join(sheet(source, participant="p01").remarks)
    assert "p02" not in " ".join(sheet(source, participant="P02").remarks)
