"""The sessions that a console may open: one file, or those in a study's folder."""

from pathlib import Path
from typing import Any

import msgspec

from bridge.errors import BadInput, Failure
from monitor.store.reader import SUFFIXES, Reader, session_files
from scenarios.loader import built_in, load_scenario
from scenarios.settings import WrongSetting


class Shelf:
    def __init__(self, path: Path, is_one_session: bool) -> None:
        """Neither a drive's file nor a new study's folder need exist yet."""
        self._path, self.is_one_session = path, is_one_session
        self.folder = path.parent if is_one_session else path

    def file(self, name: str) -> Path:
        """The session of this name. A console on one session needs no name."""
        if self.is_one_session:
            if name in ("", self._path.name):
                return self._path
        elif _stays_inside(Path(name)) and Path(name).suffix.lower() in SUFFIXES:
            return self.folder / name
        raise BadInput(f"{name!r} is no session of {self._path}. Choose one from the list.")

    def contents(self) -> dict[str, Any]:
        files = session_files(self._path) if self._path.exists() else []
        sessions = [self._row(file) for file in files]
        return {
            "path": str(self._path.resolve()),
            "is_one_session": self.is_one_session,
            "sessions": sorted(sessions, key=lambda row: row.get("started_at") or "~")[::-1],
            "scenarios": [] if self.is_one_session else self._scenarios(),
        }

    def _row(self, file: Path) -> dict[str, Any]:
        """It holds no result, since raters pass through this list."""
        name = file.relative_to(self.folder).as_posix()
        try:
            with Reader(file) as reader:
                streams = reader.streams()
                sensors = reader.value("SELECT sensors FROM monitors ORDER BY rowid DESC")
                return reader.session._asdict() | {
                    "name": name,
                    "streams": [stream.name for stream in streams],
                    "sensors": msgspec.json.decode(sensors) if sensors else None,
                    "synthetic": any(stream.synthetic for stream in streams),
                }
        except Failure as error:
            return {"name": name, "error": str(error)}

    def _scenarios(self) -> list[dict[str, Any]]:
        own = sorted(self.folder.resolve().glob("*.toml"))
        choices = {file.name: str(file) for file in own} | {name: name for name in built_in()}
        return [{"name": name, "value": value} | _about(value) for name, value in choices.items()]


def _stays_inside(relative: Path) -> bool:
    return not relative.anchor and ".." not in relative.parts


def _about(scenario: str) -> dict[str, Any]:
    try:
        loaded = load_scenario(scenario)
    except WrongSetting as error:
        return {"about": str(error), "duration_s": None}
    return {"about": loaded.description, "duration_s": loaded.duration_s}
