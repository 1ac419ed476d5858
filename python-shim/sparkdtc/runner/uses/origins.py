"""Tells the code that a user edits from the interpreter's, the libraries' and ours."""

from __future__ import annotations

import os
import site
import sys
import sysconfig
from types import FrameType

_SHIM = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__)))) + os.sep
_STANDARD = tuple({sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib")})
_INSTALLED = ("/site-packages/", "/dist-packages/")
SPARKS_COPIES = "/userFiles-"
"""In the path of Spark's copy of an added file, whose original is what counts."""
_MACHINERY = ("_pytest", "pluggy", "py4j", "pyspark", "coverage", "pytest_cov")
_OUR_MACHINERY = ("sparkdtc.runner", "sparkdtc.checkpoints.fingerprint", "sparkdtc.jars")
_is_file = os.path.isfile
_absolute = os.path.abspath


class Origins:
    def __init__(self, supplied: list[str]) -> None:
        home = os.environ.get("SPARK_HOME")
        folders = [*site.getsitepackages(), *supplied[1:], *([home] if home else [])]
        ours = (_SHIM, _SHIM.rstrip(os.sep) + "_preload")
        self._fixed = (*ours, *_STANDARD, *(os.path.join(one, "") for one in folders))
        self._sources: dict[str, str | None] = {}

    def is_fixed(self, path: str) -> bool:
        """Whether the path belongs to what is installed."""
        parts = (*_INSTALLED, SPARKS_COPIES)
        return path.startswith(self._fixed) or any(part in path for part in parts)

    def source(self, filename: object) -> str | None:
        """The absolute path, if code with this file name is the user's own."""
        if not isinstance(filename, str):
            return None
        if filename not in self._sources:
            self._sources[filename] = None if filename.startswith("<") else self._own(filename)
        return self._sources[filename]

    def _own(self, filename: str) -> str | None:
        try:
            path = _absolute(filename)
        except OSError:
            return None  # A test has deleted the working directory.
        return path if not self.is_fixed(path) and _is_file(path) else None

    def source_of(self, module: object) -> str | None:
        return self.source(namespace(module).get("__file__"))

    def is_library_loading(self, frame: FrameType | None) -> bool:
        """Whether the frame is at work for a library's top level, which runs once for all."""
        while frame is not None:
            module = frame.f_globals
            if self.source(module.get("__file__")) or module.get("__name__") == "pluggy._callers":
                return False
            if frame.f_code.co_name == "<module>" and "__spec__" in module:
                return True
            frame = frame.f_back
        return False

    def is_own_class(self, kind: type) -> bool:
        """A module that was run without being imported is not in `sys.modules`."""
        module = sys.modules.get(str(kind.__module__))
        return module is None or self.source_of(module) is not None


def namespace(module: object) -> dict[str, object]:
    """Without waking a lazy module, or believing a mock that stands in for one."""
    if not issubclass(type(module), type(sys)):
        return {}
    found: dict[str, object] = object.__getattribute__(module, "__dict__")
    return found


def is_machinery(frame: FrameType | None) -> bool:
    """Whether pytest, PySpark or the runner is acting for itself, through the standard library."""
    while frame is not None:
        file = frame.f_globals.get("__file__")
        name = str(frame.f_globals.get("__name__"))
        is_standard = name.startswith(("importlib.", "_frozen")) or (
            isinstance(file, str)
            and file.startswith(_STANDARD)
            and not any(part in file for part in _INSTALLED)
        )
        if not is_standard:
            return name.partition(".")[0] in _MACHINERY or name.startswith(_OUR_MACHINERY)
        frame = frame.f_back
    return False
