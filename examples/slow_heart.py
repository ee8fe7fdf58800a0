"""A detector: drowsy under 55 beats a minute. It shows the form, and is no sound rule."""

from monitor.detectors.detector import Item, Reading, against, judged, unknown
from monitor.findings import Feature
from scenarios.schema import Scenario

LIMIT_BPM = 55.0
STALE_S = 120.0


class SlowHeart:
    def __init__(self) -> None:
        self._rate: Feature | None = None

    def take(self, item: Item) -> None:
        if isinstance(item, Feature) and item.name == "hr_bpm":
            self._rate = item

    def read(self, t_s: float) -> Reading:
        if self._rate is None or t_s - self._rate.end_s > STALE_S:
            return unknown("no recent heart rate")
        slowness = against(LIMIT_BPM / self._rate.value, limit=1.0)
        return judged(slowness, "heart slow", "heart normal")


def build(scenario: Scenario) -> SlowHeart:
    return SlowHeart()
