"""The file's format: its versions, and the migrations from each to the next."""

import sqlite3
from collections.abc import Sequence
from pathlib import Path

APPLICATION_ID = int.from_bytes(b"WkLn")
SQLITE_START = b"SQLite format 3\0"
HEADER_BYTES = 72  # SQLite's header, as far as the application id

# Script N takes a file from format N - 1 to format N.
MIGRATIONS: Sequence[str] = [
    path.read_text(encoding="utf-8")
    for path in sorted(Path(__file__).with_name("formats").glob("*.sql"), key=lambda p: int(p.stem))
]


def version_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def is_ours(db: sqlite3.Connection) -> bool:
    return bool(db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID)


def is_our_header(start: bytes) -> bool:
    has_our_id = start[HEADER_BYTES - 4 : HEADER_BYTES] == APPLICATION_ID.to_bytes(4)
    return start.startswith(SQLITE_START) and has_our_id


def migrate(db: sqlite3.Connection) -> None:
    """Bring a file up to date, wholly or not at all."""
    due = MIGRATIONS[version_of(db) :]
    if not due:
        return
    marks = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {len(MIGRATIONS)};"
    try:
        db.executescript("\n".join(["BEGIN IMMEDIATE;", *due, marks, "COMMIT;"]))
    except sqlite3.Error:
        db.rollback()
        raise
