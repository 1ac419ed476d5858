"""Has imports take some of the project's sources from the command, and not from the disk.

Each run has a new process and new workers, so a mutant needs no switch: it is the edited source.
"""

from __future__ import annotations

import builtins
import json
import os
from importlib.machinery import SourceFileLoader
from types import CodeType
from typing import Any

FOLDER = os.environ.get("HARNESS_MUTATION", "")
# Bound now, because tests replace them.
_open, _loads, _getpid, _realpath = open, json.loads, os.getpid, os.path.realpath


class _Overlay:
    def __init__(self) -> None:
        self.pid = _getpid()
        try:
            with _open(os.path.join(FOLDER, "overlay.json"), "rb") as file:
                fields = _loads(file.read())
        except FileNotFoundError:
            fields = {"files": {}, "probe": False}
        self.files: dict[str, str] = fields["files"]
        self.is_probed: bool = fields["probe"]


_current: _Overlay | None = None
loaded: set[str] = set()


def _overlay() -> _Overlay:
    """The warm driver and the workers' daemon fork, and outlive many mutants."""
    global _current
    if _current is None or _current.pid != _getpid():
        _current = _Overlay()
    return _current


def sources() -> dict[str, str]:
    """By real path. Checkpoint keys read this too."""
    return _overlay().files


def install() -> None:
    from sparkdtc_mutate import probes

    from_disk = SourceFileLoader.get_code

    def get_code(loader: Any, name: str) -> CodeType | None:
        overlay, file = _overlay(), _realpath(loader.path)
        text = overlay.files.get(file)
        if text is None:
            return from_disk(loader, name)
        loaded.add(file)
        if not overlay.is_probed:
            return compile(text, loader.path, "exec", dont_inherit=True)
        from sparkdtc_mutate.instrument import instrumented

        tree = instrumented(text, file, loader.path)
        return compile(tree, loader.path, "exec", dont_inherit=True)

    if FOLDER:
        SourceFileLoader.get_code = get_code  # type: ignore[method-assign,assignment]
        probes.journal = os.path.join(FOLDER, "journal.jsonl")
        # A function that is pickled by value finds a built-in without carrying it along.
        vars(builtins).update(probes.BUILT_INS)
