"""What all tables of a scenario file share."""

from msgspec import Struct


class Section(Struct, frozen=True, forbid_unknown_fields=True):
    """A table of settings. Each has a default, a range and a description, given by `Meta`.

    A rule between settings raises `ValueError` in `__post_init__`, naming them.
    """

    def check_order(self, lower: str, upper: str) -> None:
        """Refuse two limits that have crossed."""
        table, low, high = type(self).__name__.lower(), getattr(self, lower), getattr(self, upper)
        if low > high:
            raise ValueError(
                f"{table}.{lower} ({low:g}) is above {table}.{upper} ({high:g}). "
                "Change one of them, or both"
            )
