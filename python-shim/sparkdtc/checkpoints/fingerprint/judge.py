"""Turns uses of library names and of methods into doubts, by the tables of effects."""

from __future__ import annotations

import sys
import time
from types import ModuleType
from typing import TYPE_CHECKING

from sparkdtc.checkpoints.fingerprint import effects
from sparkdtc.checkpoints.fingerprint.context import Scope, Spot
from sparkdtc.checkpoints.fingerprint.rules import DYNAMIC, READS, Rule, from_memory, is_none
from sparkdtc.checkpoints.fingerprint.uses import (
    Call,
    Steps,
    call_at,
    is_attribute,
    leading_attributes,
)

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk


class Judge:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._methods = effects.DRIVER_METHODS if walk.on_driver else effects.METHODS
        self._chains: list[tuple[Steps, Spot]] = []
        self._own_calls: list[tuple[Steps, Spot]] = []
        self._loose_modules: dict[str, None] = {}
        self._seeded: dict[tuple[Scope, int, str], int] = {}
        self._draws: list[tuple[Rule, str, Spot]] = []
        self._uses_paths = False
        self.drawn_at_import: set[str] = set()
        """Module variables whose values come from the clock or an unseeded generator."""

    def library(self, module: str, steps: Steps, spot: Spot) -> None:
        """Judges `module.steps`, where the module is one whose code is not read."""
        standard = self._walk.origins.of(module).kind == "standard"
        attributes = leading_attributes(steps)
        name = ".".join([effects.public_name(module) if standard else module, *attributes])
        self._uses_paths |= name.startswith("pathlib")
        if "__dict__" in attributes[:1]:
            self._doubt(DYNAMIC, name, spot)
        for unmatched, rule in effects.rows_for(name, standard):
            call = call_at(steps, len(attributes) - unmatched)
            if rule is None:
                return
            if rule.does == READS.does and from_memory(call):
                break
            if rule.applies(call):
                self._apply(rule, name.removeprefix("builtins."), call, spot)
                return
        if _is_module(module, attributes) and len(attributes) == len(steps):
            self._loose_modules[".".join([module, *attributes])] = None
        elif name in ("operator.attrgetter", "operator.methodcaller"):
            call = call_at(steps, len(attributes)) or Call()
            for argument in call.args:
                self.by_text(argument.text or "", spot)
        self.methods(steps, spot, receiver_is_known=True)

    def by_text(self, dotted: str, spot: Spot) -> None:
        """Attributes named in a string, which may be read or called."""
        names = dotted.split(".")
        self._walk.labels.saw(tuple(names))
        self.methods((*names, Call()), spot)

    def methods(self, steps: Steps, spot: Spot, receiver_is_known: bool = False) -> None:
        if not any(map(is_attribute, steps)):
            return
        self._chains.append((steps, spot))
        if receiver_is_known and steps[-1] in ("now", "utcnow", "today"):
            steps = (*steps, Call())
        self._by_table(self._methods, steps, spot)

    def own_method(self, steps: Steps, spot: Spot) -> None:
        """`self.open()` is scanned like any other code, unless a library's class supplies it."""
        self.methods(steps[2:], spot)
        self._own_calls.append((steps[:2], spot))

    def _by_table(self, table: dict[str, list[Rule]], steps: Steps, spot: Spot) -> None:
        for index, step in enumerate(steps):
            if not isinstance(step, str):
                continue
            before = steps[index - 1] if index else None
            name = f"{before}.{step}" if isinstance(before, str) else step
            call = call_at(steps, index + 1)
            for rule in table.get(name) or table.get(step) or []:
                if rule.applies(call):
                    self._apply(rule, name if name in table else f".{step}", call, spot)
                    break

    def _apply(self, rule: Rule, name: str, call: Call | None, spot: Spot) -> None:
        seed = rule.seed(call) if rule.seed and call else None
        if seed is not None and not is_none(seed) and spot.scope and spot.use:
            self._walk.flow.unless_none(spot.scope, seed, lambda: self._doubt(rule, name, spot))
            if rule.generator:
                self._seeded.setdefault((spot.scope, spot.use.scope, rule.generator), spot.use.line)
        elif rule.generator and not rule.seed:
            self._draws.append((rule, name, spot))
        else:
            self._doubt(rule, name, spot)

    def _doubt(self, rule: Rule, name: str, spot: Spot) -> None:
        if rule.kind == "volatile" and spot.place.at_import:
            self.drawn_at_import.add(spot.place.part.name)
        cause = f"{spot} uses {name}, which {rule.does}"
        self._walk.evidence.doubt(rule.kind, cause, rule.next_step)

    def finish(self) -> None:
        defined = self._walk.labels.defined_names()
        for steps, spot in self._own_calls:
            if steps[0] not in defined:
                self.methods(steps, spot)
        chains = list(self._chains)
        # A module that is passed around as a value can be the receiver of any chain.
        for module in list(self._loose_modules):
            names = vars(sys.modules[module]) if module in sys.modules else None
            for steps, spot in chains:
                for index, step in enumerate(steps):
                    if is_attribute(step) and (names is None or _offers(module, names, str(step))):
                        self.library(module, steps[index:], spot)
        if self._uses_paths:
            for steps, spot in chains:
                self._by_table(effects.PATH_METHODS, steps, spot)
        for rule, name, spot in self._draws:
            if not self._was_seeded(rule, spot):
                self._doubt(rule, name, spot)
        if not effects.READS_LOCAL_ZONE.isdisjoint(self._walk.labels.attributes):
            part = self._walk.evidence.part("setting", "Python's local time zone", None, _zone())
            self._walk.evidence.write(part, _zone(), _zone_history())

    def _was_seeded(self, rule: Rule, spot: Spot) -> bool:
        if spot.scope is None or spot.use is None or rule.generator is None:
            return False
        line = self._seeded.get((spot.scope, spot.use.scope, rule.generator))
        return line is not None and line <= spot.use.line


def _is_module(module: str, attributes: list[str]) -> bool:
    found: object = sys.modules.get(module)
    for attribute in attributes:
        found = vars(found).get(attribute) if isinstance(found, ModuleType) else None
    return not attributes or isinstance(found, ModuleType)


def _offers(module: str, names: dict[str, object], name: str) -> bool:
    # numpy and scipy load their subpackages on first use.
    return name in names or ("__getattr__" in names and name in dir(sys.modules[module]))


def _zone() -> str:
    return "/".join(dict.fromkeys(time.tzname))


def _zone_history() -> list[int]:
    """Zones that share a name today have had different offsets."""
    quarter = 91 * 86400
    return [time.localtime(moment).tm_gmtoff for moment in range(0, 280 * quarter, quarter)]
