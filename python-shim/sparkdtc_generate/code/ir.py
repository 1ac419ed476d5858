"""Makes expressions of the path language."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

Expr = dict[str, Any]

NULL: Expr = {"k": "null"}
TRUE: Expr = {"k": "bool", "value": True}
FALSE: Expr = {"k": "bool", "value": False}
BREAK: Expr = {"k": "break"}


def text(value: str) -> Expr:
    return {"k": "text", "value": value}


def number(value: float) -> Expr:
    if isinstance(value, int):
        return {"k": "int", "value": str(int(value))}
    # JSON's words for what is not finite are JavaScript's.
    return {"k": "real", "value": json.dumps(float(value))}


def get(name: str) -> Expr:
    return {"k": "get", "name": name}


def put(name: str, value: Expr) -> Expr:
    return {"k": "set", "name": name, "value": value}


def do(*steps: Expr) -> Expr:
    return steps[0] if len(steps) == 1 else {"k": "do", "steps": list(steps or [NULL])}


def when(test: Expr, then: Expr, otherwise: Expr = NULL, site: str | None = None) -> Expr:
    return _at(site, {"k": "if", "test": test, "then": then, "else": otherwise})


def negated(test: Expr) -> Expr:
    return when(test, FALSE, TRUE)


def each(name: str, items: Expr, body: Expr) -> Expr:
    return {"k": "loop", "name": name, "over": items, "body": body}


def record(kind: str, fields: Iterable[tuple[str, Expr]], also: Sequence[str] = ()) -> Expr:
    return {"k": "record", "type": kind, "is": list(also), "fields": [*map(list, fields)]}


def tuple_of(items: Iterable[Expr]) -> Expr:
    return record("tuple", ((str(index), item) for index, item in enumerate(items)))


def list_of(items: Iterable[Expr], kind: str = "list") -> Expr:
    return {"k": "list", "type": kind, "items": list(items)}


def map_of(entries: Iterable[tuple[Expr, Expr]], kind: str = "dict") -> Expr:
    return {"k": "map", "type": kind, "entries": [*map(list, entries)]}


def closure(routine: str, bound: Iterable[Expr] = ()) -> Expr:
    return {"k": "closure", "fn": routine, "bound": list(bound)}


def py(name: str, *args: Expr, site: str | None = None, detail: object = None) -> Expr:
    """One of Python's own operations; see ``features/generate/models/python``."""
    call: Expr = {"k": "call", "name": f"py:{name}", "args": list(args)}
    return _at(site, call if detail is None else {**call, "detail": detail})


def library(name: str) -> Expr:
    """A function or class that is not the project's, such as ``math.sqrt``."""
    return py("library", detail=name)


def function(
    code: Expr,
    positional: Sequence[str],
    named: Sequence[str] = (),
    defaults: Iterable[tuple[str, Expr]] = (),
    takes: tuple[bool, bool] = (False, False),
) -> Expr:
    """Its routine takes these in turn, and then ``*args`` and ``**kwargs`` if it `takes` them."""
    given = dict(defaults)
    signature = {"positional": positional, "named": named, "defaults": list(given), "takes": takes}
    return py("function", code, *given.values(), detail=signature)


def unknown(why: str, site: str | None = None, gives: str | None = None) -> Expr:
    return _at(site, {"k": "unknown", "why": why, **({"gives": gives} if gives else {})})


def _at(site: str | None, expr: Expr) -> Expr:
    return expr if site is None else {**expr, "site": site}
