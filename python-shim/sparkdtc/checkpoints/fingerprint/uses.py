"""What a piece of code does with the names it mentions: `np.random.rand(3)`, `CACHE[k] = v`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Union

Root = Literal["global", "free", "param", "local", "import", "const", "unknown"]
Action = Literal["read", "lookup", "write", "update", "import"]
"""What finally happens to a value. `lookup` cannot see order; `update` is `+=` and its kin."""

ITEM = "[]"
EACH = "[*]"


class Call(NamedTuple):
    args: tuple[Expr, ...] = ()
    keywords: tuple[tuple[str, Expr], ...] = ()
    spread: bool = False
    """The call has `*args` or `**kwargs`, so its arguments are not known."""

    def argument(self, position: int | None, *names: str) -> Expr | None:
        if position is not None and position < len(self.args):
            return self.args[position]
        return next((value for name, value in self.keywords if name in names), None)


Step = Union[str, Call]
Steps = tuple[Step, ...]


class Expr(NamedTuple):
    """A root and what follows it: attribute names, calls, `ITEM` and `EACH`.

    For a constant, `name` is the value; for an import, the module with its leading dots.
    """

    root: Root
    name: Any = None
    steps: Steps = ()

    def then(self, *steps: Step) -> Expr:
        return Expr(self.root, self.name, self.steps + steps)

    @property
    def text(self) -> str | None:
        """The value, if this is a string literal."""
        literal = self.root == "const" and not self.steps and isinstance(self.name, str)
        return self.name if literal else None


UNKNOWN = Expr("unknown")


@dataclass
class Use:
    expr: Expr
    line: int
    scope: int = 0
    """0 for code that runs when the analysed code does; otherwise which nested function."""
    action: Action = "read"


def is_attribute(step: Step) -> bool:
    return isinstance(step, str) and step not in (ITEM, EACH)


def leading_attributes(steps: Steps) -> list[str]:
    names: list[str] = []
    for step in steps:
        if not isinstance(step, str) or not is_attribute(step):
            break
        names.append(step)
    return names


def introspects(steps: Steps) -> bool:
    """Whether these steps can lead from an object to its class, or back to the object."""
    names = [step for step in steps if isinstance(step, str)]
    if names == ["__class__", "__name__"]:
        return False
    special = (name for name in names if name == "mro" or name[:2] == name[-2:] == "__")
    return any(name not in ("__name__", "__doc__", "__setstate__") for name in special)


def call_at(steps: Steps, index: int) -> Call | None:
    step = steps[index] if index < len(steps) else None
    return step if isinstance(step, Call) else None
