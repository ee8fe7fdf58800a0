"""One drift, from its start until the car has settled again."""

from bridge.facts import ROUNDING_DEG, Control, Side


class Trial:
    def __init__(self, number: int, sign: int, step: int, control: Control) -> None:
        self.number, self.sign = number, sign
        self.onset_s: float | None = None  # known once a frame has shown the drift
        self.stamped_step: int | None = None
        self.ended_step: int | None = None  # when the push ended
        self.unsettled_step = step
        self._before = control  # the last reading up to the onset
        self._key = control.key
        self._readings: list[Control] = []

    @property
    def direction(self) -> Side:
        return "right" if self.sign > 0 else "left"

    def steps_shown(self, step: int) -> int:
        return 0 if self.stamped_step is None else step - self.stamped_step

    def read(self, control: Control) -> None:
        if self.ended_step is None:
            self._readings.append(control)

    def response(self, threshold_deg: float, on_keyboard: bool) -> Control | None:
        """The first new reading that steers against the drift. A key that was held doesn't."""
        if self.onset_s is None or not self._readings:
            return None
        readings, self._readings = self._readings, []
        for control in readings:
            pressed = control.key == -self.sign and self._key != control.key
            self._key = control.key
            if control.t_s <= self.onset_s:
                self._before = control
                continue
            moved_deg = self.sign * (self._before.steering_deg - control.steering_deg)
            if pressed or (moved_deg >= threshold_deg - ROUNDING_DEG and not on_keyboard):
                return control
        return None
