"""Recordings and sheets from files: `formats` knows each form, and `table` reads any table.

`open_recordings` gives signals to play in a drive; `reading.read_source` gives all that a file
holds, for `import`.
"""

import re
from contextlib import suppress
from pathlib import Path

from bridge.errors import BadInput
from monitor.sensors.files.contents import Hints
from monitor.sensors.files.reading import path_of, read_source
from monitor.sensors.sensor import Recording
from monitor.sensors.source import TRANSPORTS, Source


def open_recordings(source: Source) -> list[Recording]:
    """The signals that a source names: one if it has a kind. Raises `BadInput`."""
    if _may_be_a_sensor(source):
        schemes = ", ".join(f"{scheme}:" for scheme in TRANSPORTS)
        raise BadInput(
            f"{source.where}: there is no such file. Check the path, or put one of {schemes} "
            "before a live sensor's name. `wakelane sensors` lists them."
        )
    try:
        reading = read_source(source, Hints(), sheets=False)
    except BadInput as error:
        raise BadInput(_for_a_drive(str(error), source)) from None
    return [
        track.recording._replace(remarks=(*reading.remarks, *track.recording.remarks))
        for track in reading.tracks
    ]


def _for_a_drive(refusal: str, source: Source) -> str:
    """A refusal names the flags of `import`, which a drive doesn't have."""
    refusal = refusal.replace(" --rate", f" {Path(source.where).name},rate=HZ")
    if flag := re.search(r" (--(time-unit|dates))\b", refusal):
        return f"{refusal} A drive has no {flag[1]}: give the file a column called time_s."
    return refusal


def _may_be_a_sensor(source: Source) -> bool:
    """Such as COM3, /dev/ttyACM0 or bluetooth:Polar."""
    with suppress(OSError):  # which reading it will explain
        path = path_of(source)
        return not (path.suffix or path.is_file() or path.is_dir())
    return False
