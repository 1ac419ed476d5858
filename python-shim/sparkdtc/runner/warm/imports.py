"""What the server imports for its children, and when that no longer holds."""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import re
import sys
from pathlib import Path

from _pytest.config import default_plugins

from sparkdtc.checkpoints import bridge
from sparkdtc.runner import channel
from sparkdtc.runner.jvm.settings import changed_variables
from sparkdtc.runner.warm.child import FINISHED
from sparkdtc.runner.warm.origin import stamp
from sparkdtc_preload.shelf import Shelf

# None of these reads anything of the project's as it loads.
_ALWAYS = (
    "sparkdtc.runner.pytest_run",
    "sparkdtc.runner.uses.plugin",
    "sparkdtc.runner.warm.visit",
    "sparkdtc.checkpoints.keyer",
    *(f"_pytest.{name}" for name in default_plugins),
)
_READ_AT_IMPORT = re.compile(
    r"(PANDAS|NUMPY|NPY|ARROW|PYARROW(?!_IGNORE_TIMEZONE)|OMP|OPENBLAS|MKL|LC)_.*|LANG|(PYTHON)?TZ.*"
)
_INSTALLATIONS = (".dist-info", ".egg-info", ".egg-link", ".pth")
_SHIM = Path(__file__).parents[3]


class Imports:
    def __init__(self, home: Path) -> None:
        self._refusal = home / "no-preloading"
        self._shelf = Shelf()
        self._shelf.on_take = self._check
        self._environment = dict(os.environ)
        for name in _ALWAYS:
            with contextlib.suppress(ImportError):
                importlib.import_module(name)
        self._installed = _installed()
        # Workers, too, keep what they have imported of these.
        own = (str(file) for package in _SHIM.glob("sparkdtc*/") for file in package.rglob("*.py"))
        self._stamps = {file: stamp(file) for file in own}
        self._note()

    def stock(self) -> None:
        if not self._refusal.exists() and self._shelf.stock():
            self._note()

    def change(self) -> str | None:
        """Why a Python that started now would have other modules."""
        if _installed() != self._installed:
            return "Python's packages changed"
        changed = (file for file, old in self._stamps.items() if stamp(file) != old)
        return next((f"{file} changed" for file in changed), None)

    def enter_child(self) -> None:
        if self._refusal.exists():
            os.execv(sys.executable, [sys.executable, *sys.argv])
        self._shelf.hide()
        importlib.invalidate_caches()
        bridge.note_fresh_start()

    def _note(self) -> None:
        for module in list(sys.modules.values()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(file, str) and file not in self._stamps:
                self._stamps[file] = stamp(file)
        # The collector would otherwise touch, and so copy, all of it in every child.
        gc.collect()
        gc.freeze()

    def _check(self, library: str, replaced: list[str]) -> None:
        """In a child. A library cannot be loaded twice, so the run goes on in a plain Python."""
        changed = changed_variables(self._environment, os.environ)
        causes = [*filter(_READ_AT_IMPORT.fullmatch, changed), *replaced]
        if not causes:
            return
        os.close(os.open(self._refusal, os.O_CREAT | os.O_WRONLY))
        reason = (
            f"The tests change {causes[0]} before they import {library}, so the warm driver no "
            "longer imports it ahead of them."
        )
        channel.emit("restart", id=library, reason=reason)
        os.kill(os.getppid(), FINISHED)
        os._exit(0)


def _installed() -> dict[str, object]:
    found: dict[str, object] = {}
    for folder in sys.path:
        if folder.endswith("-packages") and os.path.isdir(folder):
            files = (os.path.join(folder, name) for name in os.listdir(folder))
            found.update({file: stamp(file) for file in files if file.endswith(_INSTALLATIONS)})
    return found
