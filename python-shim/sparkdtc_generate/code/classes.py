"""Translates the project's classes: how each is made, and the members that code may ask for.

A member is a routine without parameters named ``member:CLASS:NAME``, which gives its value.
"""

from __future__ import annotations

import dataclasses
import enum
import functools
import inspect
import re
from types import FunctionType
from typing import TYPE_CHECKING, Any

from sparkdtc_generate.code import ir
from sparkdtc_generate.code.ir import Expr
from sparkdtc_generate.probing.probes import class_name

if TYPE_CHECKING:
    from sparkdtc_generate.code.translator import Translator

MAKER = "__new__"
OVERLOADS = "#overloads"
"""A member of each class that gives operators a meaning of its own, which has no model."""

_OPERATORS = re.compile(r"__(eq|lt|le|gt|ge|bool|len|iter|getitem|contains)__")


def instance(kind: type, fields: list[tuple[str, Expr]]) -> Expr:
    return ir.record(class_name(kind), fields, [class_name(one) for one in kind.__mro__[1:-1]])


def member(translator: Translator, kind: type, name: str) -> Expr | None:
    if name == MAKER:
        return _maker(translator, kind)
    if name == OVERLOADS:
        special = (getattr(kind, one) for one in filter(_OPERATORS.fullmatch, dir(kind)))
        return ir.TRUE if any(map(translator.source_of, special)) else None
    found = next((vars(one)[name] for one in kind.__mro__ if name in vars(one)), None)
    if isinstance(found, FunctionType) and translator.source_of(found):
        return ir.record("py.method", [("function", translator.constant(found))])
    if isinstance(found, (property, functools.cached_property)):
        getter = found.fget if isinstance(found, property) else found.func
        return ir.record("py.property", [("function", translator.constant(getter))])
    is_data = found is not None and not hasattr(type(found), "__get__")
    if is_data or isinstance(found, (staticmethod, classmethod)):
        return translator.constant(getattr(kind, name))
    return None


def _maker(translator: Translator, kind: Any) -> Expr:
    if issubclass(kind, enum.Enum):
        members = ir.list_of(map(translator.constant, kind))
        return _function(translator, kind, ["value"], ir.py("enum", members, ir.get("value")))
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        body = instance(kind, [(name, ir.get(name)) for name in kind._fields])
        return _function(translator, kind, list(kind._fields), body, kind._field_defaults)
    steps = [ir.put("#self", instance(kind, []))]
    if issubclass(kind, BaseException):
        steps = [ir.put("#self", instance(kind, [("args", ir.get("args"))]))]
    elif translator.source_of(kind.__init__):
        given = [ir.get(name) for name in ("#self", "args", "kwargs")]
        steps.append(
            ir.py("call", translator.constant(kind.__init__), *given, detail=["", "*", "**"])
        )
    elif dataclasses.is_dataclass(kind):
        return _dataclass(translator, kind)
    elif kind.__init__ is not object.__init__:
        return ir.library(class_name(kind))
    code = translator.routine(class_name(kind), ["args", "kwargs"], ir.do(*steps, ir.get("#self")))
    return ir.function(code, [], takes=(True, True))


def _dataclass(translator: Translator, kind: Any) -> Expr:
    defaults: dict[str, Any] = {}
    for field in dataclasses.fields(kind):
        if field.default_factory is not dataclasses.MISSING:
            defaults[field.name] = field.default_factory()
        elif field.default is not dataclasses.MISSING:
            defaults[field.name] = field.default
    names = list(inspect.signature(kind).parameters)
    fields = [
        (one.name, ir.get(one.name) if one.init else translator.constant(defaults.get(one.name)))
        for one in dataclasses.fields(kind)
    ]
    steps = [ir.put("#self", instance(kind, fields))]
    if hasattr(kind, "__post_init__"):
        steps.append(ir.py("call", translator.constant(kind.__post_init__), ir.get("#self")))
    return _function(translator, kind, names, ir.do(*steps, ir.get("#self")), defaults)


def _function(
    translator: Translator,
    kind: type,
    names: list[str],
    body: Expr,
    defaults: dict[str, Any] | None = None,
) -> Expr:
    given = [(name, translator.constant(value)) for name, value in (defaults or {}).items()]
    return ir.function(translator.routine(class_name(kind), names, body), names, defaults=given)
