"""Writes what importing a module gives a worker, and the libraries that the walk has met."""

from __future__ import annotations

import importlib.util
import os
import sys
from typing import TYPE_CHECKING

from sparkdtc.checkpoints.fingerprint import libraries, objects
from sparkdtc.checkpoints.fingerprint.context import Place, Scope, Spot, site
from sparkdtc.checkpoints.fingerprint.objects import MISSING
from sparkdtc.checkpoints.fingerprint.scanner import facts_of
from sparkdtc.checkpoints.fingerprint.shipped import Global
from sparkdtc.checkpoints.fingerprint.sources import Source, source_of
from sparkdtc.checkpoints.fingerprint.statements import Statement, head

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk

Alias = tuple[str, tuple[str, ...]]


class Modules:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._sources: dict[str, Source | None] = {}
        self._assignments: dict[str, list[Statement]] = {}

    def library(self, module: str) -> None:
        """Counts an installed or trusted library whole, with the libraries it requires."""
        walk, top = self._walk, head(module)
        origin = walk.origins.of(top)
        if origin.kind in ("standard", "spark", "missing") or not walk.first("library", top):
            return
        version, required = libraries.describe(top) if origin.installed else (None, ())
        part = walk.evidence.part("library", top, None, version)
        walk.evidence.write(part, top, libraries.digest(origin, walk.settings.digest_cache))
        for other in required:
            self.library(other)

    def load(self, module: str, spot: Spot) -> None:
        """Counts what importing the module does, whichever of its names is wanted."""
        walk, origin = self._walk, self._walk.origins.of(module)
        if not walk.first("load", module):
            return
        if origin.installed:
            self.library(module)
        if origin.kind == "native":
            walk.evidence.doubt(
                "opaque",
                f"{spot} reaches {module}, whose compiled code cannot be checked for effects",
                f'If it has none, add "{head(module)}" to trustedLibraries',
            )
        source = self._source(module)
        if source:
            self._check_unedited(module, source)
        self._preludes(module)

    def _preludes(self, first: str) -> None:
        pending = [first]
        while pending:
            module = pending.pop()
            origin = self._walk.origins.of(module)
            relevant = origin.kind == "scanned" and (module == first or not origin.installed)
            if not relevant or not self._walk.first("prelude", module):
                continue
            pending += [module.rpartition(".")[0]] if "." in module else []
            source = self._source(module)
            for statement in source.statements if source else ():
                pending += [self._absolute(module, name) for name in statement.loaded_modules]
            for statement in self._prelude(module, source) if source else ():
                where = site(origin.file or module, statement.node.lineno)
                part = self._walk.evidence.part("code", f"top-level code of {module}", where)
                self._statement(module, statement, Place(part, imported=True, at_import=True))

    def _prelude(self, module: str, source: Source) -> list[Statement]:
        if module in sys.modules:
            return source.prelude
        # The driver has not run it, so no live value shows what it registers in other modules.
        return [
            statement
            for statement in source.statements
            if statement in source.prelude
            or any(self._is_project_import(module, head(name)) for name in statement.called)
        ]

    def _is_project_import(self, module: str, name: str) -> bool:
        kinds = (self._walk.origins.of(target).kind for target, _ in self.aliases(module, name))
        return "scanned" in kinds

    def _check_unedited(self, module: str, source: Source) -> None:
        settings, file = self._walk.settings, os.path.basename(source.file)
        is_copy = settings.spark_files is not None and source.file.startswith(settings.spark_files)
        if settings.started_ns and source.changed_ns >= settings.started_ns and not is_copy:
            cause = (
                f"{file} changed during this run, so workers may have either version of {module}"
            )
            self._walk.evidence.doubt("opaque", cause, "Run again")
        elif source.has_stale_bytecode:
            cause = f"{file} was edited but kept its size and time, so Python runs an older .pyc"
            self._walk.evidence.doubt("opaque", cause, "Delete its __pycache__ folder")

    def variable(self, module: str, name: str, value: object, exposed: bool, by: Place) -> None:
        """Counts a module's variable twice: as the source makes it, and as the driver has it."""
        walk = self._walk
        if not walk.first("variable", module, name, exposed, by.at_import):
            return
        source = self._source(module)
        statements = [s for s in source.shapers(name) if not s.only_imports] if source else []
        if value is MISSING and not statements:
            return
        kind = "code" if source and source.is_definition(name) else "value"
        where = site(source.file, statements[0].node.lineno) if source and statements else None
        place = Place(walk.evidence.part(kind, f"{module}.{name}", where), True, by.at_import)
        starred = source.shapers("*") if source and self._starred(module, name, ()) else []
        rivals = sorted(
            [*starred, *(source.shapers(name) if source else ())], key=Statement.position
        )
        walk.write(place, "variable", [statement.only_imports for statement in rivals])
        methods = set() if exposed else self._methods_as_in_source(value, source)
        for statement in statements:
            held = not exposed and statement.is_one_call
            self._statement(module, statement.without(name, methods), place, held)
        if objects.address(value):
            walk.values.add_contents(value, place, exposed=not methods)
        elif value is not MISSING and place.part.name not in walk.unstable_variables:
            walk.values.add(value, place, exposed)

    def _methods_as_in_source(self, value: object, source: Source | None) -> set[str]:
        """The methods of a simple class, if the live ones can speak for the source's."""
        methods = self._walk.classes.plain_methods(value) if isinstance(value, type) else None
        if methods and source and all(m.__code__ in source.codes for m in methods.values()):
            return set(methods)
        return set()

    def finish(self) -> None:
        """`B = A` means something else on the other side of `A = 2`."""
        for module, assignments in self._assignments.items():
            part = self._walk.evidence.part("code", f"order of the top-level code of {module}")
            lines = [statement.position() for statement in assignments]
            self._walk.evidence.write(part, sorted(range(len(lines)), key=lines.__getitem__))

    def _statement(
        self, module: str, statement: Statement, place: Place, held: bool = False
    ) -> None:
        walk, facts = self._walk, facts_of(statement.code)
        walk.write(place, "statement", facts.shape.digest)
        if walk.first(statement, place.at_import, held):
            names = getattr(sys.modules.get(module), "__dict__", None)
            source = self._source(module)
            if source and source.reassigns and not statement.defines:
                self._assignments.setdefault(module, []).append(statement)
            names = names or {"__package__": self._package(module)}
            scope = Scope(facts, place, statement.code.co_filename, names, module)
            scope.fills_held_variable = held
            walk.later(lambda: walk.functions.scan(scope))

    def defines(self, module: str, name: str) -> bool:
        source = self._source(module)
        live = name in getattr(sys.modules.get(module), "__dict__", ())
        return live or bool(source and source.binds(name)) or bool(self._starred(module, name, ()))

    def stand_in(self, module: str, name: str) -> object:
        """For a name in a module that is not loaded: a `Global` if it is code, MISSING if data."""
        source = self._source(module)
        if self._walk.origins.of(module).by_name or (source and source.is_definition(name)):
            return Global(module)
        for target, path in self.aliases(module, name):
            origin = self._walk.origins.of(".".join((target, *path)))
            if origin.kind != "missing" or self._walk.origins.of(target).by_name:
                return Global(".".join((target, *path)) if origin.kind != "missing" else target)
        return MISSING

    def names_in(self, module: str) -> list[str]:
        source = self._source(module)
        live = [n for n in getattr(sys.modules.get(module), "__dict__", ()) if n[0] not in "_@"]
        return sorted({*live, *(source.names if source else ())})

    def aliases(self, module: str, name: str) -> list[Alias]:
        """Where else `module.name` may come from: imports, star imports, or a submodule."""
        source, origins = self._source(module), self._walk.origins
        found: list[Alias] = [
            (self._absolute(module, target), (attribute,) if attribute else ())
            for target, attribute in (source.imports_of(name) if source else ())
        ]
        found += [(target, (name,)) for target in self._starred(module, name, ())]
        bound_here = source and source.binds(name) and (module, (name,)) not in found
        is_package = origins.of(module).folders
        if is_package and not bound_here and origins.of(f"{module}.{name}").kind != "missing":
            found.append((f"{module}.{name}", ()))
        return found

    def export_lists(self, module: str, name: str) -> list[str]:
        """The modules whose `__all__` decides whether a star import binds the name."""
        starred = self._starred(module, name, ()) if module not in sys.modules else []
        return [target for target in starred if self._source(target)]

    def _starred(self, module: str, name: str, through: tuple[str, ...]) -> list[str]:
        source = self._source(module)
        if source is None or module in through:
            return []
        targets = [self._absolute(module, target) for target, _ in source.imports_of("*")]
        return [target for target in targets if self._exports(target, name, (*through, module))]

    def _exports(self, module: str, name: str, through: tuple[str, ...]) -> bool:
        source = self._source(module)
        if source:
            return source.binds(name) or bool(self._starred(module, name, through))
        loaded = sys.modules.get(module)
        return loaded is None or name in getattr(loaded, "__all__", vars(loaded))

    def _source(self, module: str) -> Source | None:
        if module not in self._sources:
            origin = self._walk.origins.of(module)
            self._sources[module] = None
            try:
                self._sources[module] = source_of(origin) if origin.kind == "scanned" else None
            except (OSError, SyntaxError, ValueError) as error:
                cause = f"The source of {module} cannot be read ({error})"
                self._walk.evidence.doubt("opaque", cause, "Restore the file and run again")
        return self._sources[module]

    def _package(self, module: str) -> str:
        return module if self._walk.origins.of(module).folders else module.rpartition(".")[0]

    def _absolute(self, module: str, imported: str) -> str:
        try:
            return importlib.util.resolve_name(imported, self._package(module))
        except ImportError:
            return imported
