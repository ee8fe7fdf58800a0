"""Peaks in an array of samples, and the samples around them."""

import numpy as np
from numpy.typing import NDArray

from bridge.chunks import Floats

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def around(values: Floats, centres: Indices, offsets: Indices) -> Floats:
    """One row of samples for each centre. Past an end, the end's value stands in."""
    return values.take(centres[:, None] + offsets, mode="clip")


def reach(half_s: float, rate_hz: float) -> Indices:
    """The offsets of the samples within `half_s` of a centre."""
    half = max(1, round(half_s * rate_hz))
    return np.arange(-half, half + 1)


def local_maxima(values: Floats) -> Indices:
    middle = values[1:-1]
    return np.flatnonzero((middle > values[:-2]) & (middle >= values[2:])) + 1


def highest_around(peaks: Indices, heights: Floats, within: float) -> Flags:
    """Which peaks have no higher one within so many samples."""
    alone = np.ones(len(peaks), dtype=bool)
    for lag in range(1, len(peaks)):
        close = peaks[lag:] - peaks[:-lag] <= within
        if not close.any():
            break
        rising = heights[lag:] > heights[:-lag]
        alone[:-lag] &= ~(close & rising)
        alone[lag:] &= ~close | rising
    return alone


def vertex(values: Floats, peaks: Indices) -> Floats:
    """Where a parabola through each peak and its neighbours turns, in samples from the peak."""
    before, peak, after = around(values, peaks, np.arange(-1, 2)).T
    bend = before - 2 * peak + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros(len(bend)), where=bend != 0)
    return np.minimum(np.maximum(shift, -0.5), 0.5)


def unit_rows(rows: Floats) -> Floats:
    """Each row scaled to length 1, so that the product of two rows is their correlation."""
    lengths = np.sqrt((rows * rows).sum(axis=1))
    return rows / np.where(lengths > 0, lengths, 1.0)[:, None]
