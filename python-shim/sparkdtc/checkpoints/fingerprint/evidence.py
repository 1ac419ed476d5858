"""What a fingerprint collects: one digest, the named parts that explain a change, and doubts."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Literal

from sparkdtc.checkpoints.fingerprint.ordering import encode

DoubtKind = Literal["volatile", "external", "effect", "opaque"]

_NEXT_STEP: dict[DoubtKind, str] = {
    "volatile": "Use a seed or a fixed value, or pin one result with freeze=True",
    "external": "Read it on the driver and capture the value, or declare it with version=",
    "effect": "A hit would skip that, so move it after the checkpoint",
    "opaque": "Move that step after the checkpoint",
}


@dataclass(frozen=True)
class Component:
    kind: str
    name: str
    digest: str
    site: str | None = None
    shown: str | None = None


@dataclass(frozen=True)
class Doubt:
    kind: DoubtKind
    reason: str


@dataclass(frozen=True)
class Fingerprint:
    digest: str
    components: tuple[Component, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    def to_json(self) -> str:
        components = [
            {name: value for name, value in vars(component).items() if value is not None}
            for component in self.components
        ]
        doubts = [asdict(doubt) for doubt in self.doubts]
        return json.dumps({"digest": self.digest, "components": components, "doubts": doubts})


@dataclass(eq=False)
class Part:
    """A component that is still being written. Its name and site are never in the digest."""

    kind: str
    name: str
    site: str | None = None
    shown: str | None = None
    hasher: hashlib._Hash = field(default_factory=hashlib.sha256)

    def __str__(self) -> str:
        return f"{self.name} ({self.site})" if self.site else self.name


class Evidence:
    def __init__(self) -> None:
        self._whole = hashlib.sha256()
        self._parts: dict[tuple[str, str], Part] = {}
        self._namesakes: Counter[str] = Counter()
        self._doubts: dict[str, Doubt] = {}

    def part(self, kind: str, name: str, site: str | None = None, shown: str | None = None) -> Part:
        if (kind, name) not in self._parts:
            self._parts[kind, name] = Part(kind, name, site, shown)
        return self._parts[kind, name]

    def new_part(self, kind: str, name: str, site: str | None) -> Part:
        """A part of its own for each of several lambdas that share a name."""
        self._namesakes[name] += 1
        count = self._namesakes[name]
        return self.part(kind, name if count == 1 else f"{name} #{count}", site)

    def write(self, part: Part, *tokens: object) -> None:
        data = encode(tokens)
        self._whole.update(data)
        part.hasher.update(data)

    def write_position(self, number: int) -> None:
        """Which object is meant. Parts leave it out, or one change would shift them all."""
        self._whole.update(encode(number))

    def doubt(self, kind: DoubtKind, cause: str, next_step: str | None = None) -> None:
        # One line can be met in a live method and again in the source of its class.
        line_and_cause = cause.partition(" (")[2] or cause
        found = Doubt(kind, f"{cause}. {next_step or _NEXT_STEP[kind]}.")
        known = self._doubts.setdefault(line_and_cause, found)
        if len(found.reason) > len(known.reason):
            self._doubts[line_and_cause] = found

    def result(self) -> Fingerprint:
        components = tuple(
            Component(part.kind, part.name, part.hasher.hexdigest(), part.site, part.shown)
            for part in self._parts.values()
        )
        return Fingerprint(self._whole.hexdigest(), components, tuple(self._doubts.values()))
