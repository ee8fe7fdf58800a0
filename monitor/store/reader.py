"""Reading a session: finished, interrupted, or while it is being written."""

import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

import msgspec

from bridge.chunks import Chunk, unpack
from bridge.errors import BadInput
from bridge.facts import DriveOpened, Samples, Stream
from bridge.lock import Lock
from monitor.store import schema
from monitor.store.connection import connect, explained
from monitor.store.tables import TABLES
from scenarios.loader import from_settings
from scenarios.schema import Scenario

T = TypeVar("T")
SUFFIXES = (".sqlite", ".sqlite3", ".db")
# Few, since many a reader stops early.
ROWS_AT_ONCE = 32


class SessionRow(NamedTuple):
    id: str
    participant: str
    participant_uuid: str
    condition: str | None
    scenario: str
    seed: int
    started_at: str | None
    duration_s: float
    status: str
    robot: str | None
    continues: str | None


def session_files(path: Path) -> list[Path]:
    """The file itself, or the session files of a study's folder and its subfolders."""
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.rglob("*") if _may_be_session(file))


def _may_be_session(file: Path) -> bool:
    """macOS and Windows put hidden files with such suffixes into folders."""
    is_hidden = file.name.startswith(".") or file.name.lower() == "thumbs.db"
    return file.suffix.lower() in SUFFIXES and not is_hidden and file.is_file()


class Reader:
    """A read-only view of a session. It never holds up the writer."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self._db = self._connect()

    def _connect(self) -> sqlite3.Connection:
        db = connect(self.path)
        if schema.version_of(db) < len(schema.MIGRATIONS):
            # An older file is left as it is, and a temporary copy is migrated.
            with closing(db) as original:
                db = sqlite3.connect("", isolation_level=None, check_same_thread=False)
                original.backup(db)
            schema.migrate(db)
        db.execute("PRAGMA query_only = ON")
        return db

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._db.close()

    def rows(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        return list(self._each(sql, parameters))

    def value(self, sql: str, parameters: Sequence[Any] = ()) -> Any:
        """The first column of the first row, or None."""
        return next(self._each(sql, parameters), [None])[0]

    def columns(self, table: str) -> list[str]:
        return [name for (name,) in self._each("SELECT name FROM pragma_table_info(?)", [table])]

    def _each(self, sql: str, parameters: Sequence[Any]) -> Iterator[Any]:
        return chain.from_iterable(self._batches(sql, parameters))

    def _batches(self, sql: str, parameters: Sequence[Any]) -> Iterator[list[Any]]:
        try:
            cursor = self._db.execute(sql, parameters)
            while rows := cursor.fetchmany(ROWS_AT_ONCE):
                yield rows
        except sqlite3.ProgrammingError:
            raise
        except sqlite3.Error as error:
            raise explained(self.path, error) from error

    @property
    def session(self) -> SessionRow:
        """The `session` row. One that is `running` with no writer reads as `interrupted`."""
        row = self._session_row()
        if row.status == "running" and not self._is_being_written():
            row = self._session_row()  # The writer may have ended it just now.
            return row._replace(status="interrupted") if row.status == "running" else row
        return row

    def _session_row(self) -> SessionRow:
        rows = self.rows(f"SELECT {', '.join(SessionRow._fields)} FROM session")
        if not rows:
            raise BadInput(f"{self.path} is damaged: its session row is gone. Use the original.")
        return SessionRow(*rows[0])

    def _is_being_written(self) -> bool:
        return Lock(self.path).is_held()

    @property
    def opened(self) -> DriveOpened:
        opened = next(self.facts(DriveOpened), None)
        if opened is None:
            raise BadInput(f"{self.path} is damaged: its settings are gone. Use the original.")
        return opened

    @property
    def has_ended(self) -> bool:
        """Whether the drive's end is stored. Until then a monitor may resume it."""
        return bool(self.value("SELECT count(*) FROM ended"))

    @property
    def recorded_scenario(self) -> Scenario:
        """The settings that the session was recorded with."""
        return from_settings(self.opened.settings)

    @property
    def scenario(self) -> Scenario:
        """The settings behind the derived tables as they are now."""
        settings = self.value("SELECT settings FROM derivations ORDER BY rowid DESC LIMIT 1")
        return from_settings(msgspec.json.decode(settings)) if settings else self.recorded_scenario

    def facts(
        self, kind: type[T], start_s: float | None = None, end_s: float | None = None
    ) -> Iterator[T]:
        """All the facts of a kind as stored, or those from `start_s` to `end_s` in time order."""
        if start_s is None and end_s is None:
            return self.where(kind, "1 ORDER BY rowid")
        return self.where(kind, "t_s BETWEEN ? AND ? ORDER BY t_s, rowid", _span(start_s, end_s))

    def findings(
        self,
        kind: type[T],
        start_s: float | None = None,
        end_s: float | None = None,
        stream: str | None = None,
    ) -> Iterator[T]:
        """Findings of a kind in time order. One that spans a stretch is placed at its end."""
        columns = TABLES[kind].columns
        time = next(name for name in ("t_s", "end_s", "trial") if name in columns)
        within, span = f"{time} BETWEEN ? AND ? ORDER BY {time}", _span(start_s, end_s)
        if stream is None:
            return self.where(kind, within, span)
        return self.where(kind, f"stream = ? AND {within}", [stream, *span])

    def where(self, kind: type[T], condition: str, parameters: Sequence[Any] = ()) -> Iterator[T]:
        """Facts or findings by an SQL condition, which may end in ORDER BY and LIMIT."""
        table = TABLES[kind]
        return table.records(self._each(f"{table.select} WHERE {condition}", parameters))

    def streams(self) -> list[Stream]:
        return list(self.where(Stream, "1 ORDER BY name"))

    def chunks(
        self, stream: str, start_s: float | None = None, end_s: float | None = None
    ) -> Iterator[Chunk]:
        """A stream's chunks that hold a sample from `start_s` to `end_s`, whole and in order."""
        channels = {known.name: len(known.channels) for known in self.streams()}[stream]
        start_s, end_s = _span(start_s, end_s)
        for samples in self.where(
            Samples, "stream = ? AND end_s >= ? ORDER BY end_s", [stream, start_s]
        ):
            if samples.t_s > end_s:
                return
            yield unpack(samples, channels)

    def count(self, kind: type) -> int:
        return int(self.value(f"SELECT count(*) FROM {TABLES[kind].name}"))


def _span(start_s: float | None, end_s: float | None) -> tuple[float, float]:
    return -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s
