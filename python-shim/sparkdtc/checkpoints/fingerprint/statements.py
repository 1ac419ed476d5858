"""One top-level statement of a module: what it binds, and what it may change when it runs."""

from __future__ import annotations

import ast
import copy
from collections.abc import Iterator
from functools import cached_property
from types import CodeType
from typing import Union

Function = Union[ast.FunctionDef, ast.AsyncFunctionDef]
Definition = Union[Function, ast.ClassDef]
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
DEFINITIONS = (*FUNCTIONS, ast.ClassDef)
# By name, because Python 3.9 has no `match`.
_PATTERN_NAMES = {"MatchAs": "name", "MatchStar": "name", "MatchMapping": "rest"}

_READING_METHODS = frozenset({"keys", "copy", "index", "count", "format", "join", "split"})
_READING_FUNCTIONS = frozenset(
    {"len", "sorted", "sum", "min", "max", "set", "frozenset", "str", "repr", "print", "isinstance"}
)


class Statement:
    def __init__(self, node: ast.stmt, file: str, flags: int) -> None:
        self.node, self._file, self._flags = node, file, flags
        self.now = list(_run_at_import(node))
        """The parts that run when the module is imported, as opposed to function bodies."""
        self.imports: list[tuple[str, str, str | None]] = []
        """The name bound, the module (with its leading dots), and the attribute if any."""
        self.loaded_modules: list[str] = []
        self.defines: set[str] = set()
        self.assigns: set[str] = set()
        self._outlines: dict[frozenset[str], Statement] = {}
        self._note_bindings(node)

    def _note_bindings(self, top: ast.stmt) -> None:
        pending: list[ast.AST] = [top]
        while pending:
            node = pending.pop()
            if isinstance(node, DEFINITIONS):
                self.defines.add(node.name)
            elif isinstance(node, ast.Import):
                for alias in node.names:
                    module = alias.name if alias.asname else alias.name.partition(".")[0]
                    self.imports.append((alias.asname or module, module, None))
                    self.loaded_modules.append(alias.name)
            elif isinstance(node, ast.ImportFrom):
                module = "." * node.level + (node.module or "")
                self.imports += [(a.asname or a.name, module, a.name) for a in node.names]
                dot = "." if node.module else ""
                self.loaded_modules += [module, *(module + dot + a.name for a in node.names)]
            elif isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
                self.assigns.add(node.id)
            elif isinstance(node, ast.comprehension):
                pending += [node.iter, *node.ifs]
            elif not isinstance(node, ast.Lambda):
                if bound := getattr(node, _PATTERN_NAMES.get(type(node).__name__, ""), None):
                    self.assigns.add(bound)
                pending += ast.iter_child_nodes(node)

    def position(self) -> tuple[int, int]:
        return self.node.lineno, self.node.col_offset

    @property
    def only_imports(self) -> bool:
        return isinstance(self.node, (ast.Import, ast.ImportFrom))

    @cached_property
    def code(self) -> CodeType:
        node = self.node
        if isinstance(node, DEFINITIONS):
            node = _without_hints(node)
        module = ast.Module([node], [])
        code: CodeType = compile(module, self._file, "exec", self._flags, dont_inherit=True)
        return code

    def without(self, class_name: str, methods: set[str]) -> Statement:
        """This statement, less those of the methods that leave no trace when the class is made."""
        node = self.node
        if not (methods and isinstance(node, ast.ClassDef) and node.name == class_name):
            return self
        key = frozenset(methods - self.mentions_now)
        if key not in self._outlines:
            outline = copy.copy(node)
            kept = [part for part in node.body if not _is_inert_method(part, key)]
            outline.body = kept or [ast.copy_location(ast.Pass(), node)]
            self._outlines[key] = Statement(outline, self._file, self._flags)
        return self._outlines[key]

    @cached_property
    def is_constant(self) -> bool:
        if not isinstance(self.node, (ast.Assign, ast.AnnAssign)) or self.node.value is None:
            return False
        try:
            hash(ast.literal_eval(self.node.value))
        except (ValueError, TypeError):
            return False
        return True

    @property
    def is_one_call(self) -> bool:
        """Whether it is `NAME = call(...)`, with no other call among the arguments."""
        is_call = isinstance(getattr(self.node, "value", None), ast.Call)
        return is_call and len(self.called) == len(self.assigns) == 1 and not self.actions

    @cached_property
    def actions(self) -> list[str]:
        """What is called for its effect or assigned into at import, as dotted names."""
        found: list[ast.AST] = [node.value for node in self.now if isinstance(node, ast.Expr)]
        found += [node for node in self.now if _is_store_into(node)]
        return [dotted(node) for node in found if not isinstance(node, ast.Constant)]

    @cached_property
    def called(self) -> list[str]:
        """What is called at import, including decorators and the hooks of base classes."""
        found = [node.func for node in self.now if isinstance(node, ast.Call)]
        for node in self.now:
            if isinstance(node, DEFINITIONS):
                found += node.decorator_list
            if isinstance(node, ast.ClassDef):
                found += [*node.bases, *(keyword.value for keyword in node.keywords)]
        return [dotted(node) for node in found]

    @cached_property
    def mentions_now(self) -> set[str]:
        return {node.id for node in self.now if isinstance(node, ast.Name)}

    @cached_property
    def mentions(self) -> set[str]:
        return {node.id for node in ast.walk(self.node) if isinstance(node, ast.Name)}

    @cached_property
    def rebinds(self) -> set[str]:
        """Names that its functions declare `global`."""
        nodes = ast.walk(self.node)
        return {name for node in nodes if isinstance(node, ast.Global) for name in node.names}

    @cached_property
    def touches_now(self) -> set[str]:
        return {name for node in self.now for name in _touched(node)}

    @cached_property
    def touches(self) -> set[str]:
        return {name for node in ast.walk(self.node) for name in _touched(node)}


def dotted(node: ast.AST) -> str:
    """`a.b.c` for `a.b(1).c[2]`, and the empty string if it does not start at a name."""
    parts: list[str] = []
    while isinstance(node, (ast.Attribute, ast.Subscript, ast.Call, ast.Starred)):
        if isinstance(node, ast.Attribute):
            parts.append(node.attr)
        node = node.func if isinstance(node, ast.Call) else node.value
    return ".".join([node.id, *reversed(parts)]) if isinstance(node, ast.Name) else ""


def is_test(class_name: str, method: str) -> bool:
    """A step that captures `self` in a test class hardly ever calls the class's tests."""
    return method.startswith("test_") and "Test" in class_name


def head(name: str) -> str:
    return name.partition(".")[0]


def _is_inert_method(node: ast.stmt, names: frozenset[str]) -> bool:
    if not isinstance(node, FUNCTIONS) or node.name not in names or not _is_undecorated(node):
        return False
    defaults = [*node.args.defaults, *node.args.kw_defaults]
    return all(default is None or isinstance(default, ast.Constant) for default in defaults)


def _is_undecorated(node: Function) -> bool:
    return all(
        dotted(d) in ("staticmethod", "classmethod", "property") for d in node.decorator_list
    )


def _is_store_into(node: ast.AST) -> bool:
    return isinstance(node, (ast.Attribute, ast.Subscript)) and not isinstance(node.ctx, ast.Load)


def _touched(node: ast.AST) -> list[str]:
    """Variables whose contents this node changes, or hands to something that might."""
    handed: list[ast.AST | None] = []
    if _is_store_into(node):
        handed = [node]
    elif isinstance(node, ast.Call):
        if isinstance(node.func, ast.Attribute) and node.func.attr not in _READING_METHODS:
            handed = [node.func]
        if dotted(node.func) not in _READING_FUNCTIONS:
            handed += [*node.args, *(keyword.value for keyword in node.keywords)]
    elif isinstance(node, (ast.Assign, ast.AnnAssign, ast.NamedExpr, ast.Return)):
        handed = [node.value]
    elif isinstance(node, ast.For):
        handed = [node.iter]
    elif isinstance(node, (ast.List, ast.Tuple)):
        handed = list(node.elts)
    elif isinstance(node, ast.Dict):
        handed = list(node.values)
    elif isinstance(node, ast.arguments):
        handed = [*node.defaults, *node.kw_defaults]
    elif isinstance(node, DEFINITIONS):
        handed = list(node.decorator_list)
    return [head(dotted(part)) for part in handed if part and not isinstance(part, ast.Call)]


def _run_at_import(top: ast.AST) -> Iterator[ast.AST]:
    pending = [top]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, FUNCTIONS):
            pending += [*node.decorator_list, node.args]
        elif not isinstance(node, ast.arg):
            pending += ast.iter_child_nodes(node)


def _without_hints(node: Definition) -> Definition:
    """A hint such as `rng: random.Random` is not a use. A decorator may read them, though."""
    node = copy.copy(node)
    if isinstance(node, ast.ClassDef):
        body = [
            n for n in node.body if not (isinstance(n, FUNCTIONS) and is_test(node.name, n.name))
        ]
        node.body = [_without_hints(n) if isinstance(n, DEFINITIONS) else n for n in body]
        node.body = node.body or [ast.copy_location(ast.Pass(), node)]
    elif _is_undecorated(node):
        node.returns = None
        node.args = copy.deepcopy(node.args)
        for argument in ast.walk(node.args):
            if isinstance(argument, ast.arg):
                argument.annotation = None
    return node
