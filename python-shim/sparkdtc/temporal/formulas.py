"""The kinds of formula. Each works out its safe length as it is made."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NoReturn

_SHOWN_DEPTH = 5


@dataclass(frozen=True)
class Finding:
    """What a predicate found, with the reason for a failure's report."""

    holds: bool
    reason: str = ""

    def __bool__(self) -> bool:
        return bool(self.holds)

    def __and__(self, other: Finding) -> Finding:
        return other if self else self

    def __or__(self, other: Finding) -> Finding:
        return self if self else other

    def __invert__(self) -> Finding:
        return Finding(not self.holds, self.reason)


class Formula:
    """A statement about a word, read from some letter onward. `&`, `|` and `~` combine them."""

    def __init__(self, *parts: Formula, ahead: int = 0) -> None:
        for part in parts:
            require_formula(part)
        self.length: int = max((part.length for part in parts), default=1) + ahead
        self.binds: bool = any(part.binds for part in parts)

    def __and__(self, other: Formula) -> Formula:
        return Junction("and", self, other)

    def __or__(self, other: Formula) -> Formula:
        return Junction("or", self, other)

    def __invert__(self) -> Formula:
        return Not(self)

    def implies(self, conclusion: Formula) -> Formula:
        return Junction("implies", self, conclusion)

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "A formula is neither true nor false by itself. Combine formulas with &, | and ~, not "
            "with and, or and not. To give one from a function of the letter, use bind, not now."
        )

    def __repr__(self) -> str:
        return _text(self, _SHOWN_DEPTH)


class Constant(Formula):
    def __init__(self, value: bool) -> None:
        super().__init__()
        self.value = value


class Now(Formula):
    def __init__(self, predicate: Callable[[Any], object], name: str | None) -> None:
        super().__init__()
        self.predicate = predicate
        self.name = _name_of(predicate, name)


class Bind(Formula):
    """All the formulas that `make` gives must hold. With a `site`, it may give none."""

    def __init__(self, make: Callable[[Any], list[Formula]], name: str, site: str | None) -> None:
        super().__init__()
        self.binds = True
        self.make, self.name, self.site = make, name, site


class Not(Formula):
    def __init__(self, inner: Formula) -> None:
        super().__init__(inner)
        self.inner = inner


class Next(Formula):
    def __init__(self, inner: Formula) -> None:
        super().__init__(inner, ahead=1)
        self.inner = inner


class Junction(Formula):
    def __init__(self, word: str, left: Formula, right: Formula) -> None:
        super().__init__(left, right)
        self.word, self.left, self.right = word, left, right
        self.site = site_of_caller() if word == "implies" else ""


class Timed(Formula):
    """`until`, or `eventually` if it has one operand. The dual negates the operands and the
    result, which gives `release` and `always`."""

    def __init__(self, word: str, timeout: int, *operands: Formula) -> None:
        require_count(f"The timeout of {word}", timeout, 1)
        super().__init__(*operands, ahead=timeout - 1)
        self.word, self.timeout, self.right = word, timeout, operands[-1]
        self.left = operands[0] if len(operands) > 1 else None
        self.is_dual = word in ("always", "release")


def now(predicate: Callable[[Any], object], name: str | None = None) -> Formula:
    """`predicate` holds of the present letter. Reports call it `name`."""
    return Now(predicate, name)


def bind(make: Callable[[Any], Formula], name: str | None = None) -> Formula:
    """The formula that `make` gives for the present letter, read from that letter on."""
    return Bind(lambda letter: [make(letter)], _name_of(make, name), None)


def for_each(
    values: Callable[[Any], Iterable[Any]], make: Callable[[Any], Formula], name: str | None = None
) -> Formula:
    """`make(value)` holds for each of the present letter's `values`, read from that letter on."""
    title = _name_of(values, name)
    return Bind(lambda letter: [make(one) for one in values(letter)], title, site_of_caller())


def constant(value: bool) -> Formula:
    return Constant(bool(value))


def not_(f: Formula) -> Formula:
    return Not(f)


def and_(f: Formula, *others: Formula) -> Formula:
    return functools.reduce(functools.partial(Junction, "and"), others, require_formula(f))


def or_(f: Formula, *others: Formula) -> Formula:
    return functools.reduce(functools.partial(Junction, "or"), others, require_formula(f))


def implies(f: Formula, g: Formula) -> Formula:
    return Junction("implies", f, g)


def next_(f: Formula) -> Formula:
    return Next(f)


def eventually(f: Formula, t: int) -> Formula:
    """`f` holds at one of the next `t` letters."""
    return Timed("eventually", t, f)


def always(f: Formula, t: int) -> Formula:
    """`f` holds at each of the next `t` letters."""
    return Timed("always", t, f)


def until(f: Formula, g: Formula, t: int) -> Formula:
    """`g` holds at one of the next `t` letters, and `f` at each before it."""
    return Timed("until", t, f, g)


def release(f: Formula, g: Formula, t: int) -> Formula:
    """`g` holds at each of the next `t` letters, or up to and at one where `f` does."""
    return Timed("release", t, f, g)


def safe_length(formula: Formula) -> int | None:
    """A length at which every word gives a verdict. With a `bind`, that depends on the word."""
    return None if require_formula(formula).binds else formula.length


def require_formula(value: object) -> Formula:
    if not isinstance(value, Formula):
        raise TypeError(f"{value!r} is not a formula. Make one from a predicate with now(...).")
    return value


def require_count(what: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise ValueError(f"{what} is {value!r}. Give a whole number, {least} or more.")


def site_of_caller() -> str:
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return f"{os.path.basename(frame.f_code.co_filename)}:{frame.f_lineno}"


def _name_of(function: object, given: str | None) -> str:
    if not callable(function):
        raise TypeError(f"{function!r} is not a function. Give one that takes the letter.")
    name: str = given or getattr(function, "__name__", None) or repr(function)
    code = getattr(function, "__code__", None)
    if name == "<lambda>" and code:
        return f"lambda at {os.path.basename(code.co_filename)}:{code.co_firstlineno}"
    return name


def _text(formula: Formula, depth: int) -> str:
    def inner(part: Formula) -> str:
        return _text(part, depth - 1) if depth else "…"

    def operand(part: Formula) -> str:
        return f"({inner(part)})" if isinstance(part, Junction) and depth else inner(part)

    if isinstance(formula, Now):
        return f'"{formula.name}"'
    if isinstance(formula, Bind):
        return f'{"each" if formula.site else "bind"}("{formula.name}")'
    if isinstance(formula, (Not, Next)):
        return f"{type(formula).__name__.lower()}({inner(formula.inner)})"
    if isinstance(formula, Junction):
        return f"{operand(formula.left)} {formula.word} {operand(formula.right)}"
    if isinstance(formula, Timed):
        left = "" if formula.left is None else f"{inner(formula.left)}, "
        return f"{formula.word}({left}{inner(formula.right)}, {formula.timeout})"
    assert isinstance(formula, Constant)
    return str(formula.value).lower()
