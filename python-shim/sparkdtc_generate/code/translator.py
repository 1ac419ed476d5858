"""Gives the expression of any live value, and gathers the routines and sites that those name."""

from __future__ import annotations

import ast
import collections
import datetime
import decimal
import enum
import functools
import inspect
import itertools
import logging
import operator
import os
import re
from collections.abc import Callable, Mapping
from types import FunctionType, MethodType, ModuleType
from typing import Any

from pyspark import Accumulator, Broadcast
from pyspark.sql import Row

from sparkdtc.reflection import cells_of, defaults_of
from sparkdtc_generate.code import classes, ir
from sparkdtc_generate.code.expressions import signed
from sparkdtc_generate.code.ir import Expr
from sparkdtc_generate.code.scope import Scope
from sparkdtc_generate.code.statements import Statements
from sparkdtc_generate.probing import hook, probes
from sparkdtc_generate.probing.instrument import Function, Module
from sparkdtc_generate.probing.probes import class_name

_MAX_ITEMS = 500
_MAX_DEPTH = 12
_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)
_GETTERS: tuple[type, ...] = (operator.itemgetter, operator.attrgetter)


class Translator:
    def __init__(self, project: str) -> None:
        self._project = project
        self.functions: dict[str, dict[str, Any]] = {}
        self.sites: dict[str, dict[str, Any]] = {}
        self._counter = itertools.count(1)
        self._routines: dict[FunctionType, str] = {}
        self._classes: dict[type, None] = {}
        self._members: dict[str, None] = dict.fromkeys(["__call__", classes.OVERLOADS])
        self._depth = 0

    def value(self, function: Callable[..., Any]) -> Expr:
        """A closure that takes its arguments by position, as a UDF does."""
        callee = self.constant(function)
        names = [f"#{at}" for at in range(_arity(function))]
        return self.routine("udf", names, ir.py("call", callee, *map(ir.get, names)))

    def routine(self, hint: str, parameters: list[str], body: Expr) -> Expr:
        name = f"{hint}#{next(self._counter)}"
        self.functions[name] = {"parameters": parameters, "body": body}
        return ir.closure(name)

    def site(self, module: Module, number: int) -> str:
        site = module.site(number)
        if site not in self.sites:
            file = os.path.relpath(os.path.realpath(module.file), os.path.realpath(self._project))
            text = {"text": module.text(number)} if number in module.spans else {}
            self.sites[site] = {"file": file, "line": number % module.stride, **text}
            probes.known.add(site)
        return site

    def source_of(self, function: object) -> tuple[Module, Function] | None:
        if not isinstance(function, FunctionType):
            return None
        module, code = hook.modules.get(function.__globals__.get("__name__", "")), function.__code__
        if module is None or module.file != code.co_filename:
            return None
        node = module.functions.get((code.co_firstlineno, code.co_name))
        return None if node is None or isinstance(node, ast.AsyncFunctionDef) else (module, node)

    def define(self, module: Module, node: Function, scope: Scope, name: str = "") -> str:
        name = name or self._name_for(module, node)
        depth, self._depth = self._depth, 0
        body = Statements(self, module, scope).body(node)
        self._depth = depth
        self.functions[name] = {"parameters": [*scope.captured, *scope.parameters], "body": body}
        return name

    def use_member(self, name: str) -> None:
        """Whose member it is shows only on a path, so each class that has one offers it."""
        if name not in self._members:
            self._members[name] = None
            for kind in list(self._classes):
                self._offer(kind, name)

    def use_class(self, kind: type) -> None:
        if kind not in self._classes and kind.__module__ in hook.modules:
            self._classes[kind] = None
            for name in list(self._members):
                self._offer(kind, name)

    def constant(self, value: Any) -> Expr:
        if self._depth > _MAX_DEPTH:
            return ir.unknown("a value that is nested so deeply")
        self._depth += 1
        try:
            return _scalar(value) or self._collection(value) or self._object(value)
        finally:
            self._depth -= 1

    def _name_for(self, module: Module, node: Function) -> str:
        return f"{module.name}.{getattr(node, 'name', 'lambda')}#{next(self._counter)}"

    def _offer(self, kind: type, name: str) -> None:
        routine = f"member:{class_name(kind)}:{name}"
        if routine in self.functions:
            return
        self.functions[routine] = {}
        body = classes.member(self, kind, name)
        if body is None:
            del self.functions[routine]
        else:
            self.functions[routine] = {"parameters": [], "body": body}

    def _collection(self, value: Any) -> Expr | None:
        if isinstance(value, enum.Enum):
            return self._instance(value, {"name": value.name, "value": value.value})
        if not isinstance(value, (tuple, list, set, frozenset, Mapping, range)):
            return None
        if len(value) > _MAX_ITEMS:
            return ir.unknown(f"a {type(value).__name__} of more than {_MAX_ITEMS} items")
        if isinstance(value, Mapping):
            entries = [(self.constant(key), self.constant(one)) for key, one in value.items()]
            factory = getattr(getattr(value, "default_factory", None), "__name__", None)
            kind = "Counter" if isinstance(value, collections.Counter) else "dict"
            return ir.map_of(entries, f"defaultdict:{factory}" if factory else kind)
        if isinstance(value, (set, frozenset)):
            return ir.list_of(map(self.constant, sorted(value, key=repr)), "set")
        if isinstance(value, Row) and hasattr(value, "__fields__"):
            return ir.record("Row", zip(value.__fields__, map(self.constant, value)), ["tuple"])
        if hasattr(value, "_fields"):
            return self._instance(value, dict(zip(value._fields, value)))
        items = [self.constant(one) for one in value]
        return ir.tuple_of(items) if isinstance(value, tuple) else ir.list_of(items)

    def _object(self, value: Any) -> Expr:
        if source := self.source_of(value):
            return self._function(value, *source)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, Broadcast):
            return ir.record("Broadcast", [("value", self.constant(value.value))])
        if isinstance(value, re.Pattern):
            fields = {"pattern": value.pattern, "flags": value.flags & ~int(re.UNICODE)}
            return ir.record("re.Pattern", [(k, self.constant(v)) for k, v in fields.items()])
        if isinstance(value, (logging.Logger, Accumulator)):
            return ir.record("py.sink", [])
        if isinstance(value, functools.partial):
            return self._made(functools.partial, [value.func, *value.args], value.keywords)
        if isinstance(value, _GETTERS):
            getter: Any = value
            return self._made(type(value), getter.__reduce__()[1], {})
        if isinstance(value, MethodType) and self.source_of(value.__func__):
            return self._made(functools.partial, [value.__func__, value.__self__], {})
        if type(value).__module__ in hook.modules:
            slots = [n for one in type(value).__mro__ for n in vars(one).get("__slots__", ())]
            fields = {name: getattr(value, name) for name in slots if hasattr(value, name)}
            return self._instance(value, {**fields, **getattr(value, "__dict__", {})})
        if not callable(value) or not hasattr(value, "__qualname__"):
            return ir.unknown(f"a value of type {class_name(type(value))}")
        owner = getattr(value, "__self__", None)
        if isinstance(owner, (str, dict, list, tuple, set, frozenset, re.Pattern)):
            return ir.py("getattr", self.constant(owner), detail=value.__name__)
        return ir.library(_library_name(value, owner))

    def _function(self, value: FunctionType, module: Module, node: Function) -> Expr:
        if value not in self._routines:
            self._routines[value] = self._name_for(module, node)
            live = {**value.__globals__, **cells_of(value)}
            self.define(module, node, Scope(node, live), self._routines[value])
        given = [(name, self.constant(one)) for name, one in defaults_of(value).items()]
        return signed(ir.closure(self._routines[value]), node.args, given)

    def _class(self, kind: type) -> Expr:
        is_modelled = issubclass(kind, BaseException) or hasattr(kind, "_fields")
        if kind.__module__ not in hook.modules and not is_modelled:
            return ir.library("Row" if kind is Row else class_name(kind))
        self.use_class(kind)
        self._offer(kind, classes.MAKER)
        return ir.py("class", detail=class_name(kind))

    def _instance(self, value: object, fields: dict[str, Any]) -> Expr:
        self.use_class(type(value))
        known = [(name, self.constant(one)) for name, one in fields.items()]
        # A field with no model is no gap until it is read.
        kept = [one for one in known if one[1]["k"] != "unknown" or isinstance(value, tuple)]
        return classes.instance(type(value), kept)

    def _made(self, kind: type, args: Any, keywords: dict[str, Any]) -> Expr:
        given = map(self.constant, [*args, *keywords.values()])
        return ir.py("call", self._class(kind), *given, detail=[""] * len(args) + list(keywords))


def _scalar(value: object) -> Expr | None:
    if value is None or isinstance(value, bool):
        return ir.NULL if value is None else ir.TRUE if value else ir.FALSE
    if isinstance(value, str):
        return ir.text(str.__str__(value))
    if isinstance(value, (int, float, decimal.Decimal)):
        return ir.number(float(value) if isinstance(value, decimal.Decimal) else value)
    if isinstance(value, datetime.timedelta):
        return ir.record("datetime.timedelta", [("micros", ir.number(value // _MICROSECOND))])
    if isinstance(value, datetime.datetime):
        wall = value.replace(tzinfo=None) - (value.utcoffset() or datetime.timedelta())
        return ir.number((wall - _EPOCH) // _MICROSECOND)
    return ir.number((value - _EPOCH.date()).days) if isinstance(value, datetime.date) else None


def _library_name(value: Any, owner: object) -> str:
    if owner is not None and not isinstance(owner, ModuleType):
        return f"{class_name(owner if isinstance(owner, type) else type(owner))}.{value.__name__}"
    module = (getattr(value, "__module__", None) or "builtins").lstrip("_")
    return f"{module}.{value.__qualname__}".removeprefix("builtins.")


def _arity(function: Callable[..., Any]) -> int:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    return sum(one.default is one.empty and one.kind <= one.VAR_POSITIONAL for one in parameters)
