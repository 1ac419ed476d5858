"""Books what happens to whoever is running: a test, a shared fixture or an import."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from types import CodeType, FrameType
from typing import Any

from sparkdtc.runner.uses.calls import Calls
from sparkdtc.runner.uses.origins import Origins
from sparkdtc.runner.uses.record import Uses, address
from sparkdtc.runner.uses.words import uses_of

Handler = Callable[[FrameType], None]


class Tracer:
    def __init__(self, origins: Origins) -> None:
        self.origins = origins
        self.calls = Calls(self._on_call, self._on_imported)
        self.everyone = Uses()
        """What counts for all tests of this process."""
        self.current = self.everyone
        self.imports: dict[str, Uses] = {}
        """What the top level of each of the user's modules used, by its file."""
        self.on_imported: Callable[[dict[str, Any]], None] = lambda namespace: None
        self.on_import_ending: Callable[[Uses], None] = lambda uses: None
        """What it notes still counts for the import."""
        self._importing: list[tuple[FrameType, Uses]] = []
        self._handlers: dict[object, dict[str, Handler]] = {}
        self._known: dict[int, tuple[CodeType, Uses]] = {}

    def watch(self, module: str, function: str, handler: Handler) -> None:
        """Shows `handler` each call of a library's function. Nothing is patched, so that mocks,
        pickles and the keys of checkpoints are as they would be without tracing."""
        self._handlers.setdefault(module, {})[function] = handler

    @contextlib.contextmanager
    def span(self, uses: Uses) -> Iterator[None]:
        outer, depth = self.current, len(self._importing)
        self._switch(uses)
        try:
            yield
        finally:
            del self._importing[depth:]  # An import that raised may not have been seen to end.
            self._switch(outer)

    def note(self, field: str, *values: str) -> None:
        self.current[field].update(values)
        if self._importing:
            self._importing[-1][1][field].update(values)

    def add(self, uses: Uses) -> None:
        self.current.add(uses)
        if self._importing:
            self._importing[-1][1].add(uses)

    def guarded(self, action: Callable[..., object], *arguments: Any) -> None:
        """A fault in tracing must cost a rerun, and never fail a test."""
        try:
            action(*arguments)
        except Exception as error:
            self.note("doubt", f"tracing it failed ({type(error).__name__})")

    def _switch(self, uses: Uses) -> None:
        if self.calls.missed_some():
            self.note("doubt", "another tool interrupted its tracing")
        self.current = uses
        self.calls.heard.clear()

    def _on_call(self, frame: FrameType, code: CodeType) -> bool:
        module = frame.f_globals.get("__name__")
        if module in self._handlers:
            handler = self._handlers[module].get(code.co_name)
            if handler is not None:
                self.guarded(handler, frame)
            return handler is not None
        key = address(code)
        if key not in self._known:
            source = self.origins.source(code.co_filename)
            file = frame.f_globals.get("__file__")
            if source is None:
                if isinstance(file, str) and self.origins.is_fixed(file) and module != "__main__":
                    self.calls.dull.add(module)
                return False
            self._known[key] = (code, uses_of(code, source))
        self._book(frame, self._known[key][1])
        return True

    def _book(self, frame: FrameType, uses: Uses) -> None:
        if frame.f_code.co_name != "<module>":
            self.calls.heard.add(address(frame.f_code))
        else:
            (source,) = uses["modules"]
            self.note("modules", source)
            self._importing.append((frame, self.imports.setdefault(source, Uses())))
            self.calls.heard.clear()
        self.add(uses)

    def _on_imported(self, frame: FrameType) -> None:
        for depth, (one, _) in enumerate(self._importing):
            if one is frame:
                ended = self._importing[depth:]
                for _, inner in ended[1:]:
                    ended[0][1].add(inner)
                del self._importing[depth + 1 :]
                self.guarded(self.on_import_ending, ended[0][1])
                del self._importing[depth:]
                self.calls.heard.clear()
                self.guarded(self.on_imported, frame.f_globals)
                return
