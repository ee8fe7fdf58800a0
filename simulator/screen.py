"""The display: opening it, finding out whether vsync works, and flipping on time."""

import locale
import os
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import pygame

from bridge.clock import now
from bridge.errors import BadInput
from scenarios.display import View
from scenarios.rig import Timing

# SDL falls back on these where there is no screen, without a word.
UNSEEN_DRIVERS = ("dummy", "offscreen")
# More pixels than this cannot be drawn in a frame's time: draw fewer, and let the card enlarge.
MOST_PIXELS = 2560 * 1600
POLL_EVERY_S = 0.001
# A flip with vsync blocks and no key is read meanwhile, so it is begun only this early.
VSYNC_LEAD_S = 0.004
VSYNC_TRIAL_FLIPS = 24
TITLE = "Wakelane"
PATCH_SHARE = 0.06  # of the picture's height


class Flip(NamedTuple):
    clock_s: float  # when it returned
    took_s: float  # the picture was handed over some time within this


def has_display() -> bool:
    """Whether a person could see a window."""
    driver = _start_video()
    pygame.display.quit()
    return driver is not None and driver not in UNSEEN_DRIVERS


def _start_video() -> str | None:
    """The name of SDL's driver, if one starts."""
    if sys.platform == "linux" and not os.environ.get("WAYLAND_DISPLAY"):
        os.environ.setdefault("SDL_VIDEODRIVER", "x11")  # else Wayland's library complains aloud
    try:
        pygame.display.init()
    except pygame.error:
        return None
    return pygame.display.get_driver()


def check_display(view: View) -> None:
    """Start SDL's video, or say why there is nothing to show the drive on."""
    if view.fullscreen:
        # Else Windows reports a display that is set to 150 % as smaller, and stretches the picture.
        os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")
    driver = _start_video()
    asked_for = driver == os.environ.get("SDL_VIDEODRIVER")
    if driver is None or (driver in UNSEEN_DRIVERS and not asked_for):
        pygame.display.quit()
        raise BadInput(
            "There is no display to open a window on. Run this on a desktop, "
            "or let a robot drive with --headless --robot 0.6,0.9,2.0."
        )
    sizes = pygame.display.get_desktop_sizes()
    if view.display >= len(sizes):
        pygame.display.quit()
        found = ", ".join(f"{n} ({width}×{height})" for n, (width, height) in enumerate(sizes))
        raise BadInput(
            f"view.display is {view.display}, but there is no such display. "
            f"Connect it, or choose from: {found}."
        )


class Screen:
    """The volunteer's window."""

    def __init__(self, view: View, timing: Timing) -> None:
        # The experimenter will click on another display; the volunteer's must stay as it is.
        os.environ.setdefault("SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS", "0")
        os.environ.setdefault("SDL_MOUSE_FOCUS_CLICKTHROUGH", "1")
        os.environ["SDL_VIDEO_X11_WMCLASS"] = "wakelane"  # pygame would say __main__.py
        check_display(view)
        self._view = view
        self.refresh_hz: int = pygame.display.get_desktop_refresh_rates()[view.display]
        self.vsync = timing.vsync and self.refresh_hz > 0 and self._open_with_vsync()
        if self.vsync:
            every = max(1, round(self.refresh_hz / timing.frame_rate_hz))
            self.frame_s = every / self.refresh_hz
        else:
            self._open(vsync=False)
            self.frame_s = 1 / timing.frame_rate_hz
        _entitle_in_ascii()
        pygame.display.set_allow_screensaver(False)
        pygame.mouse.set_visible(not view.fullscreen)
        # Else an input method, or macOS's menu of accents, takes a held letter for itself.
        pygame.key.stop_text_input()
        self._due_s = now()

    @property
    def surface(self) -> pygame.Surface:
        surface = pygame.display.get_surface()
        assert surface is not None
        return surface

    def report_missing_focus(self) -> None:
        """A window that opens behind another never loses the focus, so SDL says nothing of it."""
        pygame.event.pump()
        if not pygame.key.get_focused() and pygame.display.get_driver() not in UNSEEN_DRIVERS:
            pygame.event.post(pygame.event.Event(pygame.WINDOWFOCUSLOST))

    def describe(self) -> dict[str, object]:
        width_px, height_px = self.surface.get_size()
        return {
            "width_px": width_px,
            "height_px": height_px,
            "refresh_hz": self.refresh_hz or None,
            "vsync": self.vsync,
            "frame_rate_hz": round(1 / self.frame_s, 2),
        }

    def wait(self, meanwhile: Callable[[], None]) -> None:
        """Wait for the frame's deadline, calling `meanwhile` each millisecond."""
        meanwhile()
        while (left_s := self._due_s - now()) > 0:
            time.sleep(min(left_s, POLL_EVERY_S))
            meanwhile()

    def flip(self) -> Flip:
        began_s = now()
        pygame.display.flip()
        shown_s = now()
        if self.vsync:
            self._due_s = shown_s + self.frame_s - min(VSYNC_LEAD_S, 0.5 / self.refresh_hz)
        else:
            self._due_s = next_deadline_s(self._due_s, began_s, self.frame_s)
        return Flip(shown_s, shown_s - began_s)

    def draw_patch(self, lit: bool) -> None:
        """The photodiode's patch. It is at the top, where a display begins each refresh."""
        side = round(PATCH_SHARE * self.surface.get_height())
        self.surface.fill("white" if lit else "black", (0, 0, side, side))

    def close(self) -> None:
        pygame.display.quit()

    def _open(self, vsync: bool) -> None:
        view = self._view
        desktop = pygame.display.get_desktop_sizes()[view.display]
        size = picture_size(view, desktop)
        flags = pygame.FULLSCREEN if view.fullscreen else 0
        if view.fullscreen and size != desktop:
            flags |= pygame.SCALED
        pygame.display.set_caption(TITLE)
        with warnings.catch_warnings():
            # pygame warns when no graphics card does the work: then there is no vsync either.
            warnings.simplefilter("error" if vsync else "ignore")
            pygame.display.set_mode(size, flags, display=view.display, vsync=vsync)

    def _open_with_vsync(self) -> bool:
        """Drivers ignore a request for vsync without a word, so time some flips."""
        flips_s = []
        try:
            self._open(vsync=True)
            for _ in range(VSYNC_TRIAL_FLIPS):
                pygame.event.pump()
                pygame.display.flip()
                flips_s.append(now())
        except (pygame.error, Warning):
            flips_s = []
        if flips_s and keeps_step(flips_s, self.refresh_hz):
            return True
        # A window that has had a renderer cannot go back to being a plain one.
        pygame.display.quit()
        pygame.display.init()
        return False


def _entitle_in_ascii() -> None:
    """In a UTF-8 locale SDL gives X a title that window tools, such as xdotool, cannot read."""
    if pygame.display.get_driver() == "x11":
        usual = locale.setlocale(locale.LC_CTYPE)
        locale.setlocale(locale.LC_CTYPE, "C")
        pygame.display.set_caption(TITLE)
        locale.setlocale(locale.LC_CTYPE, usual)


def picture_size(view: View, desktop: tuple[int, int]) -> tuple[int, int]:
    if view.fullscreen:
        width, height = desktop
        while width * height > MOST_PIXELS:
            width, height = width // 2, height // 2
        return width, height
    fit = min(1.0, desktop[0] / view.width_px, desktop[1] / view.height_px)
    return round(view.width_px * fit), round(view.height_px * fit)


def keeps_step(flips_s: list[float], refresh_hz: float) -> bool:
    """Whether unpaced flips came at the display's rate. The first only fill the driver's queue."""
    intervals_s = [end - start for start, end in pairwise(flips_s[len(flips_s) // 3 :])]
    # SDL gives 59.94 Hz as 59, and imitates vsync at 62.5 Hz: this lies between the two errors.
    return abs(statistics.median(intervals_s) * refresh_hz - 1) < 0.025


def next_deadline_s(due_s: float, flipped_s: float, frame_s: float) -> float:
    """Deadlines keep to a grid, so that errors don't add up. Missed ones are not made up for."""
    return max(due_s + frame_s, flipped_s + frame_s / 2)
