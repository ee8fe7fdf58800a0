import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.loader import built_in, from_settings, load_scenario, to_settings
from scenarios.settings import WrongSetting, all_settings

NIGHT = '# Condução à noite\nextends = "standard"\n\n[drift]\nthreshold_deg = 6\n'


def refusal(tmp_path, text):
    path = tmp_path / "night.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(WrongSetting) as caught:
        load_scenario(path)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def test_a_misspelt_key_is_refused_with_the_file_and_the_nearest_name(tmp_path):
    assert refusal(tmp_path, "[drift]\ntreshold_deg = 5") == (
        'night.toml: unknown setting "drift.treshold_deg". Did you mean "drift.threshold_deg"?'
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[drifts]\nthreshold_deg = 5", '"drift.threshold_deg"?'),
        ("threshold_deg = 5", '"drift.threshold_deg"?'),
        ('[drift]\nthreshold_deg = "5"', '"drift.threshold_deg" is "5", but must be a number'),
        ("[drift]\nthreshold_deg = -1", "over 0"),
        ("[kss]\nevery_s = inf", '"kss.every_s"'),
        ("[kss]\nevery_s = nan", '"kss.every_s"'),
        ("drift = 5", "[drift]"),
        ("[labels]\nawake_below_s = 3", "labels.drowsy_above_s"),
        ('[[phases]]\nkind = "drive"\nduration = 5', '"phases.duration_s"?'),
        ('[[phases]]\nkind = "nap"', '"phases.kind" is "nap"'),
        ('phases = [{kind="welcome"}, {kind="drive"}]', 'entry 2 of "phases": a "drive" phase has'),
        ('phases = ["drive"]', "each a table"),
        ('[view]\nlanguage = "C:\\Users\\pt.toml"', "Write 'C:\\Users\\pt.toml'."),
        ('extends = "lab\\night.toml"', "Write 'lab\\night.toml'."),
        ("[drift]\nthreshold_deg = 4,5", "line 2"),
        ('extends = "standrd"', 'Did you mean "standard"?'),
        ('extends = "night.toml"', "extends itself"),
        ("", "no settings"),
    ],
)
def test_a_wrong_file_names_its_fault(tmp_path, text, words):
    message = refusal(tmp_path, text)
    assert message.startswith("night.toml: ")
    assert words in message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "night.toml"
    path.write_bytes(NIGHT.replace("\n", line_end).encode(encoding))
    assert load_scenario(path) == load_scenario("standard", ["drift.threshold_deg=6", "name=night"])


@pytest.mark.parametrize("written", [r"'C:\fonts\é.ttf'", r'"C:\\fonts\\\u00e9.ttf"'])
def test_a_windows_path_that_is_written_well_is_taken(tmp_path, written):
    path = tmp_path / "night.toml"
    path.write_text(f"[view]\nfont = {written}", encoding="utf-8")
    assert load_scenario(path).view.font == r"C:\fonts\é.ttf"


def test_a_text_file_named_by_a_flag_is_stored_with_its_whole_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ours.toml").touch()
    scenario = load_scenario("standard", ["view.language=ours.toml"])
    assert scenario.view.language == str((tmp_path / "ours.toml").resolve())


def test_a_duration_keeps_the_phases_in_proportion():
    whole, short = load_scenario("night-drive"), load_scenario("night-drive", duration_s=60)
    assert short.duration_s == pytest.approx(60)
    for long_phase, short_phase in zip(whole.phases, short.phases, strict=True):
        assert short_phase.duration_s / 60 == pytest.approx(
            long_phase.duration_s / whole.duration_s
        )


@pytest.mark.parametrize("name", built_in())
def test_a_stored_scenario_is_the_one_that_was_driven(name):
    scenario = load_scenario(name)
    assert from_settings(to_settings(scenario)) == scenario


def test_every_setting_is_described():
    assert [key for key, setting in all_settings().items() if not setting.description] == []


@given(st.sampled_from(sorted(all_settings())), st.text(max_size=8) | st.floats().map(str))
def test_any_override_is_taken_or_refused_in_words(key, value):
    try:
        scenario = load_scenario("demo", [f"{key}={value}"])
    except WrongSetting as error:
        assert str(error).startswith("--set: ")
    else:
        assert from_settings(to_settings(scenario)) == scenario


def test_a_tilde_that_names_no_user_is_part_of_the_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "~night.toml").write_text(NIGHT, encoding="utf-8")
    assert load_scenario("~night.toml").drift.threshold_deg == 6
