"""All that a function could run or read where it is not traced: on an executor, or not at all
because a checkpoint stands in for it."""

from __future__ import annotations

import dis
import gc
import importlib.util
import os
import re
import sys
from collections.abc import Callable
from types import BuiltinFunctionType, CodeType, FrameType, FunctionType, ModuleType
from typing import Any

from sparkdtc.runner.uses import words
from sparkdtc.runner.uses.origins import Origins, namespace
from sparkdtc.runner.uses.record import ALL_VARIABLES, DATA, Uses, address

_MAX_OBJECTS = 200_000
_ATOMS = {int, float, bool, bytes, complex, type(None)}
_CONTAINERS = {list, tuple, dict, set, frozenset}
_PLAIN = {*_ATOMS, *_CONTAINERS, str}
_COMPUTES_ONLY = re.compile(
    r"_*(builtins|abc|array|base64|binascii|bisect|calendar|cmath|collections|copy|copyreg"
    r"|dataclasses|datetime|decimal|enum|fractions|functools|future__|hashlib|heapq|itertools|json"
    r"|logging|math|numbers|numpy|operator|pandas|py4j|pyarrow|pyspark|pytest|random|re|statistics"
    r"|string|struct|textwrap|thread|time|types|typing|unicodedata|uuid|warnings|weakref|zlib"
    r"|zoneinfo)"
).fullmatch
_READS = re.compile(
    r"open|(open|read)_\w+|load(txt)?|from(file|regex)|genfromtxt|mem(ory_)?map|input_stream|pipe"
    r"|SparkFiles|parquet|dataset|fs|\w+File(System)?|HDFStore|fileConfig"
).fullmatch
_RUNS_ANYTHING = {"eval", "exec", "__import__", "import_module", "globals", "__subclasses__"}
_RUNS_ANYTHING_IN = {"subprocess", "socket", "importlib", "runpy", "pickle", "_pickle", "joblib"}
_LOOKS_UP = {"getattr", "vars", "__dict__", "attrgetter", "methodcaller", "getmembers"}
_DRIVERS_OWN = re.compile(
    r"(py4j|logging|_pytest)\b|pyspark\.(core\.)?context|pyspark\.sql\.(\w+\.)?(session|dataframe)"
).match

AsImported = Callable[[dict[str, Any]], dict[str, Any]]


class Closure:
    """Follows values where they lead, and a module's attributes by any name that the code has."""

    def __init__(self, origins: Origins, as_imported: AsImported) -> None:
        self._origins = origins
        self._as_imported = as_imported
        self._uses = Uses()
        self._seen: dict[int, object] = {}
        self._waiting: list[object] = []
        self._modules: list[dict[str, Any]] = []
        self._libraries: set[str] = set()
        self._paths: set[str] = set()

    def of(self, *roots: object) -> Uses:
        self._waiting += roots
        names = self._uses["names"]
        while self._waiting and len(self._seen) < _MAX_OBJECTS:
            while self._waiting and len(self._seen) < _MAX_OBJECTS:
                self._visit(self._waiting.pop())
            for module in self._modules:
                self._look_up(module, set(module) if names & _LOOKS_UP else names)
        if self._waiting:
            self._uses["doubt"].add("it sends the executors too many objects to follow")
        if names & _RUNS_ANYTHING or self._libraries & _RUNS_ANYTHING_IN:
            self._uses["doubt"].add("its executor-side code chooses what to run as it goes")
        calls_unknown = not all(map(_COMPUTES_ONLY, self._libraries))
        if calls_unknown or any(map(_READS, names)):
            self._uses["code"].add(DATA)
            self._uses["touches"].add("spark-files")
            self._uses["files"].update(filter(os.path.isfile, self._paths))
        if calls_unknown or names & {"environ", "getenv", "expandvars"}:
            self._uses["variables"].add(ALL_VARIABLES)
        return self._uses

    def _visit(self, value: Any) -> None:
        kind = type(value)
        if kind in _ATOMS:
            return
        if kind is str:
            if value.startswith(("/", "../")) and "\0" not in value and len(self._paths) < 1000:
                self._paths.add(os.path.abspath(value))
            return
        if address(value) in self._seen:
            return
        self._seen[address(value)] = value
        if kind in _CONTAINERS:
            self._unpack([value])
        elif kind is FunctionType:
            self._function(value)
        elif issubclass(kind, ModuleType):
            self._module(value)
        elif issubclass(kind, type):
            if self._is_own(value.__module__):
                self._waiting += [*vars(value).values(), *value.__bases__, kind]
        elif kind is BuiltinFunctionType:
            self._is_own(value.__module__ or "builtins")
            self._uses["names"].add(value.__name__)
            if not isinstance(value.__self__, ModuleType):
                self._waiting.append(value.__self__)
        elif kind is not FrameType and not _DRIVERS_OWN(str(kind.__module__)):
            self._waiting += [kind, *gc.get_referents(value)]
            if issubclass(kind, os.PathLike):
                self._waiting.append(os.fspath(value))

    def _unpack(self, level: list[object]) -> None:
        """A whole level of nesting at a time, since a test's rows come this way too."""
        while level:
            items = gc.get_referents(*level)
            self._waiting += [one for one in items if type(one) not in _PLAIN]
            self._waiting += [one for one in items if type(one) is str and "/" in one]
            inner = {address(one): one for one in items if type(one) in _CONTAINERS}
            level = [one for key, one in inner.items() if key not in self._seen]
            self._seen.update(inner)

    def _is_own(self, module: object) -> bool:
        """Takes note of the module either way. One that is not loaded was made up by the user."""
        if module not in sys.modules:
            return True
        source = self._origins.source_of(sys.modules[str(module)])
        if source is None:
            self._libraries.add(str(module).partition(".")[0])
        else:
            self._uses["modules"].add(source)
        return source is not None

    def _function(self, function: FunctionType) -> None:
        cells = [one for cell in function.__closure__ or () for one in gc.get_referents(cell)]
        self._waiting += [*cells, function.__defaults__, function.__kwdefaults__, vars(function)]
        source = self._origins.source(function.__code__.co_filename)
        if source is not None:
            self._code(function.__code__, source, function.__globals__)
        elif "__file__" in function.__globals__:
            self._is_own(function.__globals__.get("__name__"))
            if _READS(function.__name__) and function.__name__.startswith(("read_", "load")):
                self._uses["names"].add(function.__name__)

    def _code(self, code: CodeType, source: str, module: dict[str, Any]) -> None:
        uses = words.uses_of(code, source)
        self._uses.add(uses)
        self._look_up(module, uses["names"])
        self._waiting += words.constants(code)
        if words.has_imports(code):
            self._imports(code, module.get("__package__"))
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self._code(constant, source, module)

    def _look_up(self, module: dict[str, Any], names: set[str]) -> None:
        """A worker imports the module afresh, without the driver's patches."""
        for version in (module, self._as_imported(module)):
            found = [version[name] for name in names & version.keys() if name != "__builtins__"]
            self._waiting += [
                one
                for one in (*found, version.get("__getattr__"))
                if address(one) not in self._seen and not self._is_settled(one)
            ]

    def _is_settled(self, value: object) -> bool:
        if type(value) is str:
            self._visit(value)
        return type(value) is str or type(value) in _ATOMS

    def _module(self, module: ModuleType) -> None:
        own = namespace(module)
        is_namespace_package = own.get("__file__") is None and "__path__" in own
        if is_namespace_package or self._is_own(own.get("__name__")):
            self._modules.append(own)

    def _imports(self, code: CodeType, package: str | None) -> None:
        steps = [one for one in dis.get_instructions(code) if one.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:]):
            if step.opname != "IMPORT_NAME":
                continue
            name = importlib.util.resolve_name("." * level.argval + step.argval, package)
            top, module = name.partition(".")[0], sys.modules.get(name)
            own = namespace(module)
            is_library = own.get("__file__") is not None and not self._origins.source_of(module)
            has_members = all(one in own for one in members.argval or ())
            if module is not None and (is_library or has_members):
                self._waiting += [module, sys.modules.get(top)]
            elif _COMPUTES_ONLY(top):
                self._uses["wanted"].add(top)
            else:
                self._uses["doubt"].add(f"only its executors import from {name}")
