"""Hands what went into a cache on to those who find it filled.

Tests that share a cache run together, but that does nothing for an import or a shared fixture: one
that finds the cache filled is not seen to use what the filling used, and keeps the value for later.
"""

from __future__ import annotations

from collections import defaultdict

from sparkdtc.runner.uses.record import NEEDS, Uses


class Memos:
    def __init__(self) -> None:
        self._by_anyone: dict[str, Uses] = defaultdict(Uses)
        """Under each name, all that was used by those who changed its value."""
        self._by_set_up: dict[str, Uses] = defaultdict(Uses)
        self._imports: list[tuple[Uses, set[str]]] = []

    def note_import(self, top_level: Uses, names: set[str]) -> None:
        """Whether an import before it filled one of these shows only as the span ends."""
        self._imports.append((top_level, names))

    def fill(self, names: set[str], whole: Uses, is_test: bool) -> None:
        for name in names:
            self._by_anyone[name].add(whole, *NEEDS)
            if not is_test:
                self._by_set_up[name].add(whole, *NEEDS)

    def hand_on(self, uses: Uses, names: set[str], is_test: bool = False) -> None:
        """A test needs nothing of other tests, since it is linked to them."""
        filled = self._by_set_up if is_test else self._by_anyone
        for name in names & filled.keys():
            uses.add(filled[name])

    def hand_on_to_imports(self) -> None:
        imports, self._imports = self._imports, []
        for top_level, names in imports:
            self.hand_on(top_level, names)
