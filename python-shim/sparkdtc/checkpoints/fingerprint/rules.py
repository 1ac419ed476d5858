"""The kinds of library call that a key cannot vouch for, and the arguments that make them safe."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Optional

from sparkdtc.checkpoints.fingerprint.evidence import DoubtKind
from sparkdtc.checkpoints.fingerprint.uses import UNKNOWN, Call, Expr

Condition = Callable[[Optional[Call]], bool]
"""Asked about the call, or about None where the function is passed on instead of called."""


@dataclass(frozen=True)
class Rule:
    kind: DoubtKind
    does: str
    applies: Condition = lambda _: True
    seed: Callable[[Call], Expr | None] | None = None
    """Finds the argument that makes the call repeatable."""
    generator: str | None = None
    """The process-wide generator that it draws from, or seeds if it also has `seed`."""
    next_step: str | None = None

    def when(self, condition: Condition) -> Rule:
        return replace(self, applies=condition)


CLOCK = Rule("volatile", "reads the clock")
RANDOM = Rule("volatile", "gives random values that have no seed")
IDENTITY = Rule("volatile", "differs from run to run")
ENVIRONMENT = Rule("external", "reads the process's environment")
READS = Rule("external", "reads files that are not among the inputs")
NETWORK = Rule("external", "talks to the network")
PROCESS = Rule("external", "runs another program")
OUTSIDE = Rule("external", "can reach outside the process")
SESSION = Rule("external", "reads the state of the session")
WRITES = Rule("effect", "writes files")
CHANGES = Rule("effect", "changes state that outlives the call")
DYNAMIC = Rule(
    "opaque", "reaches code by a name that is only known later", next_step="Name the code directly"
)
JVM = Rule("opaque", "calls into the JVM directly")


def seeded(position: int | None, *names: str) -> Rule:
    return replace(RANDOM, seed=lambda call: call.argument(position, *names))


def draws_from(generator: str) -> Rule:
    return replace(RANDOM, generator=generator)


def seeds(generator: str) -> Rule:
    return replace(seeded(0, "a", "seed"), generator=generator)


def called(call: Call | None) -> bool:
    return call is not None


def not_called(call: Call | None) -> bool:
    return call is None


def takes(*counts: int) -> Condition:
    return lambda call: call is not None and (call.spread or len(call.args) in counts)


def given(position: int | None, *names: str) -> Condition:
    def condition(call: Call | None) -> bool:
        return call is None or call.spread or not is_none(call.argument(position, *names))

    return condition


def lacks(position: int) -> Condition:
    return lambda call: call is None or is_none(call.argument(position))


def computed(position: int) -> Condition:
    def condition(call: Call | None) -> bool:
        name = call.argument(position) if call else None
        return name is None or name.text is None

    return condition


def opens_to_write(position: int) -> Condition:
    def condition(call: Call | None) -> bool:
        mode = call.argument(position, "mode") if call else None
        if mode is None:
            return call is None or call.spread
        return mode.text is None or not set(mode.text).isdisjoint("wax+")

    return condition


def from_memory(call: Call | None) -> bool:
    """Whether the file is a buffer made on the spot, as in `read_csv(io.StringIO(text))`."""
    file = call.argument(0) if call else None
    chain = (file.name, *file.steps) if file else ()
    return len(chain) > 1 and chain[-2] in ("StringIO", "BytesIO") and isinstance(chain[-1], Call)


def says_now(call: Call | None) -> bool:
    values = [*call.args, *(value for _, value in call.keywords)] if call else []
    return any((value.text or "").lower() in ("now", "today") for value in values)


def is_none(value: Expr | None) -> bool:
    return value is None or value == Expr("const", None)


def sample_seed(call: Call) -> Expr | None:
    """`sample` is a method of RDDs, both kinds of DataFrame, and generators, which need no seed."""
    named = call.argument(None, "seed", "random_state", "k")
    first, second = (value.name for value in (*call.args, UNKNOWN, UNKNOWN)[:2])
    second_is_fraction = isinstance(first, bool) or isinstance(second, float)
    return named or call.argument(2) or (None if second_is_fraction else call.argument(1))
