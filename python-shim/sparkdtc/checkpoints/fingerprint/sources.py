"""A module as a worker sees it: the result of running its source, whatever the driver did since."""

from __future__ import annotations
import __future__

import ast
import importlib.util
import marshal
import os
from functools import cached_property
from types import CodeType

from sparkdtc.checkpoints.fingerprint.origins import Origin
from sparkdtc.checkpoints.fingerprint.overlay import replaced_sources
from sparkdtc.checkpoints.fingerprint.statements import Statement, head

# What these do at import cannot change a result unless other code asks, and that is doubted.
_HARMLESS_ACTIONS = ("print.", "logging.", "sys.path.", "os.environ.", "pytest.")
_sources: dict[str, tuple[object, Source]] = {}


class Source:
    def __init__(self, text: bytes, file: str, changed_ns: int) -> None:
        self.file, self.changed_ns, self._text = file, changed_ns, text
        body = [kept for node in ast.parse(text, file).body for kept in _when_imported(node)]
        postponed = any(
            isinstance(node, ast.ImportFrom) and node.module == "__future__" for node in body
        )
        flags = __future__.annotations.compiler_flag if postponed else 0
        self.statements = [Statement(node, file, flags) for node in body]
        self._binders: dict[str, list[Statement]] = {}
        self._imports: dict[str, list[tuple[str, str | None]]] = {}
        self._shapers: dict[str, list[Statement]] = {}
        for statement in self.statements:
            for name, module, attribute in statement.imports:
                self._imports.setdefault(name, []).append((module, attribute))
            for name in {
                *statement.defines,
                *statement.assigns,
                *(i[0] for i in statement.imports),
            }:
                self._binders.setdefault(name, []).append(statement)

    @property
    def names(self) -> list[str]:
        return sorted(self._binders.keys() - {"*"})

    def binds(self, name: str) -> bool:
        return name in self._binders

    def imports_of(self, name: str) -> list[tuple[str, str | None]]:
        """The modules, or attributes of modules, that `name` may stand for."""
        return self._imports.get(name, [])

    def is_definition(self, name: str) -> bool:
        return any(name in statement.defines for statement in self._binders.get(name, ()))

    def shapers(self, name: str) -> list[Statement]:
        """The statements that bind `name` or may change its value while the module loads."""
        if name not in self._shapers:
            binders = self._binders.get(name, [])
            is_data = any(name in binder.assigns and not binder.is_constant for binder in binders)
            changers = [s for s in self._callees if self._may_change(s, name, is_data)]
            self._shapers[name] = sorted({*binders, *changers}, key=Statement.position)
        return self._shapers[name]

    def _may_change(self, statement: Statement, name: str, is_data: bool) -> bool:
        if statement.called and all(head(called) == "pytest" for called in statement.called):
            return False
        if is_data and name in statement.touches_now:
            return True
        if statement.defines and any(called.startswith(f"{name}.") for called in statement.called):
            return True
        return any(
            name in callee.rebinds or (is_data and name in callee.touches)
            for callee in self._callees[statement]
        )

    @cached_property
    def _callees(self) -> dict[Statement, list[Statement]]:
        """For each statement that can change anything, the module's own code that it may run."""
        found = {}
        for statement in self.statements:
            if not (statement.called or any(statement.touches_now)):
                continue
            reached: list[Statement] = []
            seen = set(statement.mentions_now) if statement.called else set()
            pending = list(seen)
            while pending:
                for binder in self._binders.get(pending.pop(), ()):
                    if binder is not statement:
                        reached += [binder] if binder.defines else []
                        pending += binder.mentions - seen
                        seen |= binder.mentions
            found[statement] = reached
        return found

    @cached_property
    def prelude(self) -> list[Statement]:
        """Statements run for their effect on something other than this module's variables."""
        return [s for s in self.statements if any(map(self._reaches_outside, s.actions))]

    def _reaches_outside(self, action: str) -> bool:
        if f"{action}.".startswith(_HARMLESS_ACTIONS):
            return False
        binders = self._binders.get(head(action), ())
        if action == head(action) or not binders:
            return True
        # `context = decimal.getcontext()` makes a variable of something that is not the module's.
        return any(head(action) not in b.assigns or _borrows(b) for b in binders)

    @cached_property
    def reassigns(self) -> bool:
        """Whether the order of statements can matter beyond defining a name before its use."""
        rebinds = any(len(binders) > 1 for binders in self._binders.values())
        return rebinds or any(s.actions or s.rebinds for s in self.statements)

    @cached_property
    def codes(self) -> list[CodeType]:
        """The module's code, and then all the code nested in it."""
        found = [compile(self._text, self.file, "exec", dont_inherit=True)]
        for code in found:
            found += [value for value in code.co_consts if isinstance(value, CodeType)]
        return found

    @cached_property
    def has_stale_bytecode(self) -> bool:
        """Whether an import would use a .pyc made before an edit that kept the size and time."""
        try:
            stat = os.stat(self.file)
            with open(importlib.util.cache_from_source(self.file), "rb") as file:
                written_ns = os.fstat(file.fileno()).st_mtime_ns
                cached = file.read() if written_ns <= stat.st_ctime_ns else b""
        except OSError:
            return False
        stamp = [number & 0xFFFFFFFF for number in (0, int(stat.st_mtime), stat.st_size)]
        header = importlib.util.MAGIC_NUMBER + b"".join(n.to_bytes(4, "little") for n in stamp)
        if cached[:16] != header:
            return False
        return bool(marshal.loads(cached[16:]) != self.codes[0])


def source_of(origin: Origin) -> Source | None:
    """None for a module that has no file. Raises if the file cannot be read or parsed."""
    file = origin.file
    if file is None:
        return None
    archive = getattr(origin.loader, "archive", None)
    stat = os.stat(archive or file)
    if archive:
        text = origin.loader.get_data(file)  # type: ignore[attr-defined]
    elif replaced := replaced_sources(file):
        text = replaced.popitem()[1].encode()
    else:
        with open(file, "rb") as opened:
            text = opened.read()
    evidence = (stat.st_ctime_ns, text)
    if file not in _sources or _sources[file][0] != evidence:
        _sources[file] = evidence, Source(text, file, stat.st_ctime_ns)
    return _sources[file][1]


def _borrows(binder: Statement) -> bool:
    value = getattr(binder.node, "value", None)
    getter = any(called.endswith("getcontext") for called in binder.called)
    return getter or isinstance(value, (ast.Attribute, ast.Name))


def _when_imported(node: ast.stmt) -> list[ast.stmt]:
    if isinstance(node, ast.If):
        test = ast.unparse(node.test)
        if test in ("__name__ == '__main__'", "TYPE_CHECKING", "typing.TYPE_CHECKING"):
            return node.orelse
    return [node]
