"""Where a module comes from, which decides how its code is counted. Nothing here imports."""

from __future__ import annotations

import glob
import importlib.machinery
import importlib.util
import os
import sys
import sysconfig
from dataclasses import dataclass
from typing import Literal

Kind = Literal["standard", "spark", "trusted", "scanned", "native", "missing"]

TRUSTED_LIBRARIES = (
    *("numpy", "pandas", "pyarrow", "scipy", "dateutil", "pytz", "tzdata", "six", "regex"),
    *("simplejson", "ujson", "orjson", "msgpack", "yaml", "attr", "attrs", "typing_extensions"),
    *("more_itertools", "toolz", "sortedcontainers", "unidecode", "mmh3", "xxhash", "packaging"),
    *("cloudpickle", "pytest", "_pytest"),
)
_SPARK = ("pyspark", "py4j")
_STANDARD_NAMES = getattr(sys, "stdlib_module_names", sys.builtin_module_names)
_INSTALL_FOLDERS = ("site-packages", "dist-packages")
_STANDARD_FOLDERS = tuple(
    {
        os.path.join(folder, "")
        for folder in (
            os.path.dirname(os.__file__),
            sysconfig.get_path("stdlib"),
            sysconfig.get_config_var("DESTSHARED") or os.path.join(sys.base_prefix, "DLLs"),
        )
    }
)


@dataclass(frozen=True)
class Origin:
    kind: Kind
    file: str | None = None
    folders: tuple[str, ...] = ()
    """Where a package's submodules are."""
    loader: object = None

    @property
    def installed(self) -> bool:
        """Installed libraries count as a whole. An editable install is project code."""
        return _is_installed(self.file or next(iter(self.folders), ""))

    @property
    def by_name(self) -> bool:
        """Whether names in it are judged by the tables of effects, and its code is not read."""
        return self.kind in ("standard", "spark", "trusted")


class Origins:
    def __init__(self, trusted: tuple[str, ...]) -> None:
        self._declared = tuple(f"{prefix.rstrip('.')}." for prefix in (*trusted, "sparkdtc"))
        self._trusted = self._declared + tuple(f"{name}." for name in TRUSTED_LIBRARIES)
        self._known: dict[str, Origin] = {}
        self._files: dict[str, str | None] = {}

    def of(self, module: str) -> Origin:
        if module not in self._known:
            self._known[module] = self._classify(module)
        return self._known[module]

    def library_of_file(self, file: str) -> str | None:
        """The module that holds this code, if it is one whose code is not read.

        The file is asked because `functools.wraps` gives a wrapper another module's name.
        """
        if file not in self._files:
            self._files[file] = self._library_of_file(file)
        return self._files[file]

    def _library_of_file(self, file: str) -> str | None:
        if file.startswith("<frozen "):
            return file[len("<frozen ") : -1]
        if file.startswith("<attrs generated"):
            return "attr"
        parts = os.path.splitext(file)[0].split(os.sep)
        if _is_standard(file):
            folder = next(folder for folder in _STANDARD_FOLDERS if file.startswith(folder))
            return ".".join(parts[folder.count(os.sep) :]).removesuffix(".__init__")
        for start in reversed(range(len(parts))):
            module = ".".join(parts[start:]).removesuffix(".__init__")
            if parts[start] in _SPARK or f"{module}.".startswith(self._trusted):
                origin = self.of(module)
                if origin.by_name and origin.file == file:
                    return module
        return None

    def _classify(self, module: str) -> Origin:
        top = module.partition(".")[0]
        found = self._locate(module)
        if found is None:
            return Origin("missing")
        file, folders, loader = found
        built_in = file is None and not folders and top in _STANDARD_NAMES
        kind: Kind = "scanned"
        if built_in or _is_standard(file or ""):
            kind = "standard"
        elif top in _SPARK:
            kind = "spark"
        elif f"{module}.".startswith(self._declared) or self._is_shipped_trust(module, file):
            kind = "trusted"
        elif file is not None and not file.endswith(".py"):
            kind = "native"
        return Origin(kind, file, folders, loader)

    def _is_shipped_trust(self, module: str, file: str | None) -> bool:
        """A project may have a `regex.py` of its own. The real one came from an installer."""
        top = module.partition(".")[0]
        if top not in TRUSTED_LIBRARIES:
            return False
        if top != module:
            return self.of(top).kind == "trusted"
        folder = os.path.dirname((file or "").removesuffix(f"{os.sep}__init__.py"))
        return _is_installed(folder) or bool(
            glob.glob(os.path.join(glob.escape(folder), "*.dist-info"))
        )

    def _locate(self, module: str) -> tuple[str | None, tuple[str, ...], object] | None:
        loaded = sys.modules.get(module)
        if loaded is not None:
            names = getattr(loaded, "__dict__", {})
            return names.get("__file__"), tuple(names.get("__path__", ())), names.get("__loader__")
        parent = module.rpartition(".")[0]
        try:
            if parent:
                folders = list(self.of(parent).folders)
                spec = importlib.machinery.PathFinder.find_spec(module, folders)
            else:
                spec = importlib.util.find_spec(module)
            if spec is None:
                return None
            folders = list(spec.submodule_search_locations or ())
        except (ImportError, ValueError):
            return None
        except KeyError:
            # A namespace package looks its parent up in sys.modules.
            name = module.rpartition(".")[2]
            return None, tuple(os.path.join(folder, name) for folder in folders), None
        return spec.origin if spec.has_location else None, tuple(folders), spec.loader


def _is_installed(path: str) -> bool:
    return any(part in _INSTALL_FOLDERS for part in path.split(os.sep))


def _is_standard(file: str) -> bool:
    return file.startswith(_STANDARD_FOLDERS) and not _is_installed(file)
