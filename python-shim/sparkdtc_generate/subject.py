"""The function that the user named, and what each of its parameters takes."""

from __future__ import annotations

import ast
import copy
import inspect
import json
import os
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pyspark import RDD, Broadcast, SparkContext
from pyspark.sql import DataFrame, Row, SparkSession

from sparkdtc_generate import finding, rows
from sparkdtc_generate.code.translator import Translator
from sparkdtc_generate.errors import UsageError
from sparkdtc_generate.probing import hook

Role = Literal["rdd", "frame", "spark", "sc", "plain", "broadcast", "default"]

_CLASSES: dict[Any, Role] = {
    RDD: "rdd",
    DataFrame: "frame",
    SparkSession: "spark",
    SparkContext: "sc",
}
_NAMES: dict[str, Role] = {"spark": "spark", "session": "spark", "spark_session": "spark"}
_NAMES.update({"sc": "sc", "spark_context": "sc", "ctx": "sc"})
# For annotations whose imports are only for the type checker.
_FALLBACKS = {**vars(typing), **{one.__name__: one for one in (*_CLASSES, Broadcast, Row)}}


@dataclass(frozen=True)
class Parameter:
    name: str
    role: Role
    is_by_name: bool
    """Whether a call must name it."""
    hint: Any = None
    """The type of an RDD's rows."""
    value: Any = None
    is_framed: bool = False
    """Whether the RDD comes in a DataFrame, of which the function takes only ``rdd``."""


class Subject:
    def __init__(
        self, target: dict[str, Any], translator: Translator, project: str, start: Callable[[], Any]
    ) -> None:
        """`start` starts the session."""
        self.target = target
        self.notes: list[str] = []
        name, _, self.path = target["name"].partition(":")
        self.module = name.removesuffix(".py").replace("/", ".").lstrip(".")
        module, self.is_imported_late = finding.load(self.module, project, start)
        self.function, self.is_method = finding.function_in(module, self.path, project)
        inner = inspect.unwrap(getattr(self.function, "__func__", self.function))
        source = translator.source_of(inner)
        if source is None:
            raise UsageError(
                f"{target['name']} is not a function in the project's sources. Name one that is."
            )
        self.where = (os.path.relpath(source[0].file, project), _first_line(inner))
        self._tree, self._globals = source[1], inner.__globals__
        self.parameters = self._parameters()
        self._check_names()

    def named(self, role: Role) -> list[str]:
        return [one.name for one in self.parameters if one.role == role]

    def option(self, name: str, parameter: str) -> str | None:
        """What ``schemas`` or ``data`` has for a parameter."""
        given: dict[str, str] = self.target[name]
        return given.get(parameter, given.get(""))

    def call(self, spark: SparkSession, datasets: Mapping[str, object]) -> Any:
        def value(one: Parameter) -> object:
            if one.role in ("plain", "broadcast"):
                own = copy.deepcopy(one.value)
                return own if one.role == "plain" else spark.sparkContext.broadcast(own)
            return {"spark": spark, "sc": spark.sparkContext}.get(one.role) or datasets[one.name]

        given = [one for one in self.parameters if one.role != "default"]
        named = {one.name: value(one) for one in given if one.is_by_name}
        return self.function(*(value(one) for one in given if not one.is_by_name), **named)

    def _parameters(self) -> list[Parameter]:
        found: list[Parameter] = []
        for one in inspect.signature(self.function).parameters.values():
            if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
                is_after_gap = any(earlier.role == "default" for earlier in found)
                found.append(self._parameter(one, is_after_gap or one.kind == one.KEYWORD_ONLY))
        return found

    def _parameter(self, parameter: inspect.Parameter, is_by_name: bool) -> Parameter:
        name, hint = parameter.name, self._hint(parameter)
        origin, args = typing.get_origin(hint) or hint, typing.get_args(hint)
        classes = getattr(origin, "__mro__", ())
        role = next((_CLASSES[one] for one in classes if one in _CLASSES), None)
        given = self.target["args"].get(name)
        has_default = parameter.default is not parameter.empty
        if hint is None and given is None and not has_default:
            role = _NAMES.get(name) or self._role_by_use(name)
        if role == "frame" and self._reads_only_rdd(name):
            return Parameter(name, "rdd", is_by_name, Row, is_framed=True)
        if role:
            return Parameter(name, role, is_by_name, args[0] if args else None)
        if given is None and has_default:
            return Parameter(name, "default", is_by_name)
        is_broadcast = origin is Broadcast or (hint is None and "value" in self._uses(name))
        hint = (args[0] if args else None) if is_broadcast else hint
        value = self._made_up(name, hint) if given is None else _parsed(name, given, hint)
        return Parameter(name, "broadcast" if is_broadcast else "plain", is_by_name, value=value)

    def _hint(self, parameter: inspect.Parameter) -> Any:
        if parameter.annotation is parameter.empty:
            return None

        def holder() -> None: ...

        holder.__annotations__ = {"it": parameter.annotation}
        try:
            hint = typing.get_type_hints(holder, {**_FALLBACKS, **self._globals})["it"]
        except Exception as error:
            if parameter.default is not parameter.empty or parameter.name in self.target["args"]:
                return None
            raise UsageError(
                f"The annotation of {parameter.name} cannot be read: {error}. Import what it names "
                "outside TYPE_CHECKING."
            ) from None
        return None if hint is Any else hint

    def _uses(self, name: str) -> set[str]:
        """The attributes that the function's own code reads of a parameter."""
        reads = (one for one in ast.walk(self._tree) if isinstance(one, ast.Attribute))
        return {one.attr for one in reads if getattr(one.value, "id", None) == name}

    def _reads_only_rdd(self, name: str) -> bool:
        nodes = list(ast.walk(self._tree))
        reads = [one.value for one in nodes if isinstance(one, ast.Attribute) and one.attr == "rdd"]
        mentions = [one for one in nodes if getattr(one, "id", None) == name]
        return bool(mentions) and all(one in reads for one in mentions)

    def _role_by_use(self, name: str) -> Role | None:
        uses = self._uses(name)
        if any(not hasattr(RDD, one) and not hasattr(DataFrame, one) for one in uses):
            return "frame" if self._has_columns(name) and "value" not in uses else None
        if not uses and self._is_used_as_plain(name):
            return None
        chained = {one.attr for one in ast.walk(self._tree) if isinstance(one, ast.Attribute)}
        for methods in (uses, chained):
            is_rdd = any(hasattr(RDD, one) and not hasattr(DataFrame, one) for one in methods)
            is_frame = any(hasattr(DataFrame, one) and not hasattr(RDD, one) for one in methods)
            if is_rdd != is_frame:
                return "rdd" if is_rdd else "frame"
        return "frame" if self._has_columns(name) else "rdd"

    def _has_columns(self, name: str) -> bool:
        source = self.option("schemas", name)
        if source is not None and not os.path.isfile(source):
            return True
        file = source or self.option("data", name)
        return file is not None and format_of(file) != "text"

    def _is_used_as_plain(self, name: str) -> bool:
        plain = (ast.Lambda, ast.FunctionDef, ast.Compare, ast.BinOp, ast.JoinedStr)
        places = (one for one in ast.walk(self._tree) if isinstance(one, plain))
        inside = (node for one in places if one is not self._tree for node in ast.walk(one))
        return any(getattr(node, "id", None) == name for node in inside)

    def _made_up(self, name: str, hint: Any) -> Any:
        advice = f"Give it a value with --arg {name}=VALUE."
        if hint is None:
            raise UsageError(f"The parameter {name} has no type and no default. {advice}")
        try:
            kind = rows.of_annotation(hint)
        except UsageError as error:
            raise UsageError(f"{error} The parameter {name} has that type. {advice}") from None
        value = kind.value(kind.sample)
        self.notes.append(f"{name} is {value!r}. To choose, pass --arg {name}=VALUE.")
        return value

    def _check_names(self) -> None:
        name = self.target["name"]
        datasets = self.named("rdd") + self.named("frame")
        if not datasets:
            raise UsageError(
                f"{name} has no parameter that takes an RDD or a DataFrame. Annotate one, as in "
                "RDD[str], or move the reading of data out of the function."
            )
        if self.named("rdd") and self.named("frame"):
            raise UsageError(
                f"{name} takes both RDDs and DataFrames, which is not supported. Name a function "
                "that takes one kind."
            )
        plain = self.named("plain") + self.named("broadcast")
        for option, allowed in (("schemas", datasets), ("data", datasets), ("args", plain)):
            for unknown in sorted(self.target[option].keys() - {"", *allowed}):
                what = "plain value" if option == "args" else "dataset"
                others = f"Those that do are {', '.join(allowed)}." if allowed else "None does."
                raise UsageError(f"{name} has no parameter {unknown} that takes a {what}. {others}")


def format_of(file: str) -> str:
    extension = os.path.splitext(file.lower().rstrip("/").removesuffix(".gz"))[1][1:]
    formats = {"jsonl": "json", "ndjson": "json", "tsv": "tsv"}
    return formats.get(extension, extension if extension in ("csv", "json", "parquet") else "text")


def _first_line(function: Any) -> int:
    return hook.real_line(function.__code__.co_filename, function.__code__.co_firstlineno)


def _parsed(name: str, text: str, hint: Any) -> Any:
    try:
        given = json.loads(text)
    except ValueError:
        given = text
    try:
        kind = rows.of_annotation(hint)
    except UsageError:
        return given
    try:
        return kind.value(text if kind is rows.TEXT and not isinstance(given, str) else given)
    except (ValueError, TypeError, KeyError, AttributeError, ArithmeticError):
        wanted = getattr(hint, "__name__", hint)
        raise UsageError(f"--arg {name}={text} is no {wanted}. Give one as JSON.") from None
