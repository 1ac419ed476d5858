"""A captured operator; see `Step` in ``harness/protocol/dataflow.ts``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Step:
    id: str
    op: str
    name: str
    reads: list[str]
    site: str | None = None
    facts: dict[str, str] = field(default_factory=dict)
    """An input's ``parameter``, or a join's ``type``."""
    code: dict[str, Any] = field(default_factory=dict)
    """The live ``fn``, ``key``, ``create``, ``zero`` and ``merge``."""
    by_partition: bool = False
    """Whether ``fn`` takes an iterator of rows. It then gets each row as a partition by itself."""
    run: Callable[[Any], Any] | None = None
    """What an opaque step makes of an iterator of all its rows. Without it, their paths end."""
    is_sorted: bool = False


def behind(steps: list[Step], ends: list[Step]) -> list[Step]:
    """Those of `steps` that lead to `ends`, in their order."""
    wanted = {one.id for one in ends}
    for step in reversed(steps):
        if step.id in wanted:
            wanted.update(step.reads)
    return [step for step in steps if step.id in wanted]
