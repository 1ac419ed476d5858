"""Hears of files, variables, other programs and sockets, from audit events and watched calls."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

from sparkdtc.runner.uses.origins import is_machinery
from sparkdtc.runner.uses.record import ALL_VARIABLES
from sparkdtc.runner.uses.tracer import Tracer

_frame_at = sys._getframe
_absolute, _decode, _exists = os.path.abspath, os.fsdecode, os.path.lexists
_NO_FILES = ("/proc/", "/sys/", "/dev/")
_SOURCE_READERS = ("importlib._bootstrap", "_frozen_importlib", "linecache", "zipimport")
_PROBES = ("exists", "lexists", "isfile", "isdir", "islink", "is_file", "is_dir", "is_symlink")
_PROGRAMS = ("subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.spawn", "os.fork")


class Accesses:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        program = functools.partial(self._doubt, "it starts another program")
        self._events: dict[str, Callable[..., None]] = {
            "open": self._open,
            "os.listdir": self._list,
            "os.scandir": self._list,
            "os.mkdir": self._make_folder,
            "os.remove": self._remove,
            "os.rename": self._rename,
            "os.symlink": self._link,
            "os.link": self._link,
            "sqlite3.connect": self._database,
            "import": self._wanted,
            "sys.settrace": lambda frame: tracer.calls.make_way(),
            "sys.setprofile": lambda frame: tracer.calls.note_profiler(),
            **dict.fromkeys(_PROGRAMS, program),
            **dict.fromkeys(("socket.connect", "socket.sendto"), self._network),
        }

    def start(self) -> None:
        watch, events, guarded = self._tracer.watch, self._events, self._tracer.guarded
        for module in ("genericpath", "posixpath"):
            for name in _PROBES:
                watch(module, name, functools.partial(self._path_call, "probed"))
            for name in ("getsize", "getmtime"):
                watch(module, name, functools.partial(self._path_call, "files"))
        for module in ("pathlib", "pathlib._local"):
            watch(module, "stat", self._stat)
        watch("os", "__getitem__", self._variable)
        watch("os", "__iter__", self._all_variables)
        watch("inspect", "getsourcelines", self._source_text)
        watch("importlib", "import_module", self._import)
        watch("importlib.util", "find_spec", self._import)
        watch("multiprocessing.process", "start", events["os.fork"])

        def audit(event: str, arguments: tuple[Any, ...]) -> None:
            if event in events:
                guarded(events[event], _frame_at(1), *arguments)

        sys.addaudithook(audit)

    def stop(self) -> None:
        """An audit hook cannot be removed."""
        self._events.clear()

    def _note(self, frame: FrameType | None, field: str, given: object) -> None:
        if not isinstance(given, (str, bytes, os.PathLike)) or is_machinery(frame):
            return
        path = _absolute(_decode(given))
        if path.startswith(_NO_FILES) or "/__pycache__" in path:
            return
        is_own_output = field != "written" and path in self._tracer.current["written"]
        if not is_own_output and not self._tracer.origins.is_fixed(path + os.sep):
            self._book(frame, field, path)

    def _book(self, frame: FrameType | None, field: str, value: str) -> None:
        if self._tracer.origins.is_library_loading(frame):
            self._tracer.everyone[field].add(value)
        else:
            self._tracer.note(field, value)

    def _open(self, frame: FrameType, path: object, _: object, flags: int) -> None:
        if isinstance(path, str) and path.endswith(".py") and _reads_source(frame):
            return
        if flags & getattr(os, "O_DIRECTORY", 0):
            return
        if not flags & os.O_TRUNC:
            self._note(frame, "files", path)
        if flags & (os.O_WRONLY | os.O_RDWR):
            self._note(frame, "written", path)

    def _list(self, frame: FrameType, path: object) -> None:
        if not _reads_source(frame):
            self._note(frame, "listed", "." if path is None else path)

    def _make_folder(self, frame: FrameType, path: Any, *_: object) -> None:
        self._note(frame, "probed", path)
        if not is_machinery(frame) and not _exists(path):
            self._note(frame, "written", path)

    def _remove(self, frame: FrameType, path: object, folder: int | None) -> None:
        # `rmtree` names each file relative to a descriptor.
        if folder in (None, -1):
            self._note(frame, "probed", path)
            self._note(frame, "written", path)

    def _rename(self, frame: FrameType, source: object, target: object, *_: object) -> None:
        self._link(frame, source, target)
        self._note(frame, "written", source)

    def _link(self, frame: FrameType, source: object, target: object, *_: object) -> None:
        self._note(frame, "files", source)
        self._note(frame, "written", target)

    def _database(self, frame: FrameType, path: object) -> None:
        if isinstance(path, str) and path.startswith("file:"):
            path = path[len("file:") :].partition("?")[0]
        if path not in (":memory:", ""):
            self._note(frame, "files", path)

    def _doubt(self, reason: str, frame: FrameType, *_: object) -> None:
        if not is_machinery(frame):
            self._tracer.note("doubt", reason)

    def _network(self, frame: FrameType, *_: object) -> None:
        if not is_machinery(frame):
            self._tracer.note("unseen", "a network connection")

    def _path_call(self, field: str, frame: FrameType) -> None:
        self._note(frame, field, frame.f_locals[frame.f_code.co_varnames[0]])

    def _stat(self, frame: FrameType) -> None:
        caller = frame.f_back
        by_pathlib = caller and str(caller.f_globals.get("__name__")).startswith("pathlib")
        self._note(frame, "probed" if by_pathlib else "files", frame.f_locals["self"])

    def _variable(self, frame: FrameType) -> None:
        if not is_machinery(frame):
            self._book(frame, "variables", _decode(frame.f_locals["key"]))

    def _all_variables(self, frame: FrameType) -> None:
        if not is_machinery(frame):
            self._book(frame, "variables", ALL_VARIABLES)

    def _source_text(self, frame: FrameType) -> None:
        if not is_machinery(frame):
            self._tracer.note("doubt", "it reads source code")

    def _import(self, frame: FrameType) -> None:
        name, package = frame.f_locals["name"], frame.f_locals["package"]
        if not is_machinery(frame):
            self._tracer.note("wanted", *filter(None, name.split(".")))
            self._tracer.note("imports", *name.split("."), *(package or "").split("."))

    def _wanted(self, frame: FrameType, name: str, *_: object) -> None:
        """Whoever asks next for a module that is missing raises this event again."""
        if self._tracer.origins.source(frame.f_globals.get("__file__")):
            self._tracer.note("wanted", *name.split("."))
        elif "." not in name:
            self._tracer.everyone["wanted"].add(name)


def _reads_source(frame: FrameType) -> bool:
    """To import it, or to show a line of it."""
    name = frame.f_globals.get("__name__")
    if name == "tokenize" and frame.f_back is not None:
        name = frame.f_back.f_globals.get("__name__")
    return str(name).startswith(_SOURCE_READERS)
