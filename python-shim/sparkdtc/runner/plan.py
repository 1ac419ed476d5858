"""What the command asks of this driver; see ``harness/protocol/plan.ts``."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Plan:
    kind: str
    project: str
    scratch: str
    targets: list[str]
    args: list[str]
    filters: list[str]
    done: frozenset[str]
    only: frozenset[str] | None
    shares: list[tuple[int, int]]
    """Each as index, from 1, and count."""
    fail_fast: bool
    inject: bool
    supplied: list[str]
    steps: bool = False
    trace: bool = False
    report_leaks: bool = False
    keep_leaks: bool = False
    order: tuple[str, ...] = ()
    generate: str | None = None
    variation: dict[str, Any] | None = None

    @staticmethod
    def read(path: str) -> Plan:
        with open(path, encoding="utf-8") as file:
            fields = json.load(file)
        only = fields.get("only")
        return Plan(
            kind=fields["kind"],
            project=fields["project"],
            scratch=fields["scratch"],
            targets=fields["targets"],
            args=fields["args"],
            filters=fields["filters"],
            done=frozenset(fields["done"]),
            only=None if only is None else frozenset(only),
            shares=[(share["index"], share["count"]) for share in fields.get("shares") or []],
            fail_fast=bool(fields.get("failFast")),
            inject=fields["inject"],
            supplied=fields["supplied"],
            steps=bool(fields.get("steps")),
            trace=bool(fields.get("trace")),
            report_leaks=bool(fields.get("reportLeaks")),
            keep_leaks=bool(fields.get("keepLeaks")),
            order=tuple(only) if fields.get("ordered") else (),
            generate=fields.get("generate"),
            variation=fields.get("variation"),
        )

    def selects(self, test_id: str) -> bool:
        """Whether the test belongs to the run, whichever share or driver gets it."""
        named = self.only is None or is_under(test_id, self.only)
        return named and all(re.search(pattern, test_id, re.DOTALL) for pattern in self.filters)

    def share_of(self, ids: Iterable[str]) -> set[str]:
        kept = sorted(set(ids))
        for index, count in self.shares:
            kept = [one for p, one in enumerate(kept) if p * count // len(kept) == index - 1]
        return set(kept)


def is_under(test_id: str, containers: frozenset[str]) -> bool:
    """Whether the id is one of these, or of something in one of these folders, files or classes."""
    if test_id in containers or "." in containers:
        return True
    return any(test_id[: cut.start()] in containers for cut in re.finditer("::|/", test_id))
