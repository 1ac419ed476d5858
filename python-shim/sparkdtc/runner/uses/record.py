"""What a test, a fixture or an import has used. It becomes a ``uses`` event."""

from __future__ import annotations

from collections import defaultdict

DATA = "data:"
"""The unit that stands for every file of the project that is not Python source."""
ALL_VARIABLES = "*"

address = object.__hash__
"""Tells live objects apart as `id` does, but raises no audit event, which costs a Python call."""

NEEDS = ("code", "files", "listed", "probed", "variables", "doubt", "unseen")
PLACES = ("written", "touches", "changes", "prepares")


class Uses(defaultdict[str, set[str]]):
    """Sets under the event's field names, and under three that stay in this process.

    ``modules`` has the files of the project's modules whose import counts, ``imports`` the words
    of code that imports something, and ``names`` the words of all code that ran.
    """

    def __init__(self) -> None:
        super().__init__(set)

    def add(self, other: Uses, *fields: str) -> None:
        for field in fields or list(other):
            if other.get(field):
                self[field] |= other[field]

    def as_fields(self, *fields: str) -> dict[str, object]:
        found = {field: sorted(self[field]) for field in fields if self.get(field)}
        return {k: v[0] if k in ("doubt", "unseen") else v for k, v in found.items()}
