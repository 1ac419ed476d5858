"""Reads what the probes noted, and works out which tests a change at each place may affect."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

EVERYONE = "*"
Place = tuple[str, str]


class Journal:
    def __init__(self, lines: Iterable[str]) -> None:
        self.bypassed: set[str] = set()
        """Files that a loader of its own has imported, such as pytest's."""
        self.in_workers: set[Place] = set()
        self._tests: dict[str, None] = {}
        self._facts: dict[tuple[str, str, str], list[Any]] = defaultdict(list)
        self._owners: dict[Place, set[str]] = defaultdict(set)
        self._worked_for: dict[Place, set[str]] = defaultdict(set)
        self._users: dict[str, set[str]] = defaultdict(set)
        self._holders: set[str] = set()
        self._owner = EVERYONE
        for line in lines:
            self._read(*json.loads(line))

    def _read(self, kind: str, *fields: Any) -> None:
        if kind == "turn":
            self._owner = fields[0]
        elif kind == "test":
            self._tests[fields[0]] = None
        elif kind == "fact":
            file, site, name, value = fields
            if value not in self._facts[file, site, name]:
                self._facts[file, site, name].append(value)
        elif kind == "reach":
            file, site, is_in_worker, is_kept = fields
            self._owners[file, site].add(EVERYONE if is_kept else self._owner)
            if not is_kept:
                self._holders.add(self._owner)
            if is_in_worker:
                self.in_workers.add((file, site))
                self._worked_for[file, site].add(self._owner)
        elif kind == "uses":
            for fixture in fields[1]:
                self._users[fixture].add(fields[0])
        elif kind == "holder":
            self._holders.add(fields[0])
        elif kind == "bypassed":
            self.bypassed.add(fields[0])

    def facts(self, file: str, site: str, name: str) -> list[Any]:
        return self._facts.get((file, site, name), [])

    def tests_reaching(self, places: Iterable[Place]) -> list[str]:
        owners: set[str] = set()
        for place in places:
            owners |= self._owners.get(place, set())
            # Spark computes a shared fixture's rows for the first test that needs them, and may
            # then serve the others from a cache or a shuffle.
            first = self._worked_for.get(place, set())
            owners |= {one for one in self._holders if self._users.get(one, set()) & first}
        owners |= {test for owner in owners for test in self._users.get(owner, ())}
        return [test for test in self._tests if test in owners or EVERYONE in owners]
