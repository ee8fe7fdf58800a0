"""The face on the page, in real Chromium: from aiming the camera to rating the drive."""

import pytest

from tests import faces
from tests.browser import served
from tests.wakelane.console import steps

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("face_models")]

# The man's neck, where no landmark is drawn, is much redder than it is blue.
SHOWS_SKIN = """selector => {
  const shown = document.querySelector(selector);
  if (!shown?.checkVisibility() || !(shown.naturalWidth ?? shown.width)) return false;
  const pen = new OffscreenCanvas(160, 90).getContext("2d");
  pen.drawImage(shown, 0, 0, 160, 90);
  const { data } = pen.getImageData(72, 79, 8, 2);
  const redder = data.reduce((sum, value, at) => sum + value * [1, 0, -1, 0][at % 4], 0);
  return redder / 16 > 20;
}"""


def test_the_face_shows_in_set_up_live_in_replay_and_in_rating(page, data, tmp_path):
    still = faces.halved(next(faces.pictures(data, faces.SMILING))[1])
    video = faces.write_video(tmp_path / "face.avi", [still] * 600, rate_hz=5)
    with served("console", tmp_path / "study") as (_, address):
        page.goto(address)
        steps.set_up_a_robot(page, "p07", f"camera={video}")
        page.wait_for_function(SHOWS_SKIN, arg=".preview img")
        page.check("[name=save_video]")
        page.click("#start-drive")

        page.wait_for_function(SHOWS_SKIN, arg="#face")
        page.wait_for_selector("#reactions button")
        steps.stop(page)

        steps.replay_the_newest(page)
        page.wait_for_function(SHOWS_SKIN, arg="#face")

        page.click("#rate")
        steps.sign_in_as(page, "r1")
        page.wait_for_selector("#clips button")
        page.wait_for_function(SHOWS_SKIN, arg="#face")
        assert page.errors == []
