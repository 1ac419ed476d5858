"""Serves one command at a time; see ``harness/project/daemon/connection.ts``.

It has one thread and runs nothing of the project's, so every child starts from the same state.
"""

from __future__ import annotations

import contextlib
import json
import os
import select
import shutil
import socket
import time
import traceback
from pathlib import Path
from typing import Any, NoReturn

from py4j.protocol import Py4JError

from sparkdtc.runner.warm.child import Child, Signals
from sparkdtc.runner.warm.imports import Imports
from sparkdtc.runner.warm.kept_jvm import KeptJvm
from sparkdtc.runner.warm.second_jvm import SecondJvm, hold_leash

_TICK_SECONDS = 1.0
_FIRST_IDLE_SECONDS = 60.0


class Server:
    def __init__(self, home: str) -> None:
        self._home = Path(home)
        self._parent = os.getppid()
        self._signals = Signals()
        self._imports = Imports(self._home)
        self._jvm = KeptJvm(os.environ)
        self._jvm.begin()
        self._second = SecondJvm(self._home)
        self._leash = hold_leash(self._home)
        self._listener = socket.socket(socket.AF_UNIX)
        self._needed = [self._home / "socket"]
        self._deadline = time.monotonic() + _FIRST_IDLE_SECONDS

    def fork_for_each_run(self) -> None:
        """Returns only in a child, which is then as if spark-submit had started it for its plan."""
        try:
            self._listener.bind(str(self._home / "socket"))
            self._listener.listen()
            plan = self._serve()
        except Exception as error:
            traceback.print_exc()
            self._retire(f"it failed with {type(error).__name__}", code=1)
        self._listener.close()
        self._signals.close()
        os.close(self._leash)
        Child.enter(plan)
        self._imports.enter_child()

    def _serve(self) -> str:
        while True:
            if time.monotonic() > self._deadline or not all(map(Path.exists, self._needed)):
                self._retire("")
            if not self._wait_for(self._listener):
                continue
            with self._listener.accept()[0] as command:
                request = self._greet(command)
                if request is None:
                    continue
                child = Child()
                if child.pid == 0:
                    return str(request["plan"])
                self._answer(command, child)
            child.end()
            self._tidy()
            self._deadline = time.monotonic() + request["idleSeconds"]
            self._needed[1:] = [Path(request["project"])]

    def _greet(self, command: socket.socket) -> dict[str, Any] | None:
        if change := self._imports.change():
            self._retire(change)
        healths = filter(None, [self._jvm.health(), self._second.health()])
        fullest = max(healths, key=lambda one: one["heapBytes"] / one["maxHeapBytes"])
        try:
            command.sendall(f"{json.dumps(fullest)}\n".encode())
            with command.makefile("rb") as lines:
                line = lines.readline()
        except OSError:
            return None
        return dict(json.loads(line)) if line.endswith(b"\n") else None

    def _answer(self, command: socket.socket, child: Child) -> None:
        while (answer := child.outcome(self._signals)) is None:
            if self._wait_for(command):
                self._retire("its last run did not finish")
        if answer:
            # Nobody knows what state unfinished work leaves.
            self._withdraw("the last run ended abruptly")
        with contextlib.suppress(OSError):
            command.sendall(f"{json.dumps(answer)}\n".encode())
        if answer:
            os._exit(0)

    def _tidy(self) -> None:
        self._second.tidy()
        try:
            objection = self._jvm.tidy()
        except (Py4JError, OSError):
            traceback.print_exc()
            objection = "what the last run left could not be cleared"
        if objection:
            self._retire(objection)
        # The Derby databases of a second JVM that has ended, such as Hive's metastore.
        for marker in list(self._home.glob("*/service.properties")):
            shutil.rmtree(marker.parent)
        self._imports.stock()

    def _wait_for(self, source: socket.socket) -> bool:
        """Whether it can be read. A signal ends the wait too."""
        watched = [source.fileno(), self._signals.fileno()]
        ready = select.select(watched, [], [], _TICK_SECONDS)[0]
        if os.getppid() != self._parent:
            os._exit(1)
        self._signals.read()
        return source.fileno() in ready

    def _withdraw(self, reason: str) -> None:
        """The next run shows `reason`."""
        with contextlib.suppress(OSError):
            (self._home / "retired").write_text(reason, encoding="utf-8")
            (self._home / "socket").unlink()

    def _retire(self, reason: str, code: int = 0) -> NoReturn:
        """The JVM ends with this process, and so does a child."""
        self._withdraw(reason)
        os._exit(code)
