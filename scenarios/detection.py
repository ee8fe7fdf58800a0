"""Settings of the drowsiness detectors and the alarm."""

from typing import Annotated

from msgspec import Meta

from scenarios.section import Section


class Detectors(Section, frozen=True):
    """When a detector says drowsy."""

    every_s: Annotated[
        float, Meta(ge=1, le=300, description="Time between estimates, besides each response.")
    ] = 10.0
    drowsy_from: Annotated[
        float, Meta(gt=0, lt=1, description="`overall` turns drowsy at this score.")
    ] = 0.5
    alert_below: Annotated[
        float, Meta(gt=0, lt=1, description="`overall` turns alert again under this score.")
    ] = 0.4
    baseline_s: Annotated[
        float,
        Meta(
            ge=30,
            le=3600,
            description="The first driving, which lane keeping, EEG and HRV are compared with.",
        ),
    ] = 300.0
    lane_ratio: Annotated[
        float, Meta(gt=1, le=20, description="`lane` is drowsy over this many baseline SDLPs.")
    ] = 1.6
    eeg_ratio: Annotated[
        float,
        Meta(gt=1, le=20, description="`eeg` is drowsy over this many baseline (θ + α) ÷ β."),
    ] = 1.6
    hrv_ratio: Annotated[
        float, Meta(gt=1, le=20, description="`hrv` is drowsy over this many baseline RMSSDs.")
    ] = 1.6
    breathing_limit: Annotated[
        float, Meta(gt=0, le=50, description="`breathing` is drowsy over this TEDD index.")
    ] = 3.025
    breathing_breaths: Annotated[
        int, Meta(ge=1, le=60, description="The breaths that the TEDD index is averaged over.")
    ] = 17

    def __post_init__(self) -> None:
        self.check_order("alert_below", "drowsy_from")


class Alarm(Section, frozen=True):
    """The warning to the volunteer."""

    enabled: Annotated[bool, Meta(description="Sound it when `overall` turns drowsy.")] = False
    repeat_s: Annotated[
        float, Meta(ge=5, le=3600, description="Time until it sounds again while still drowsy.")
    ] = 60.0
