"""The JVM that a run starts for its code's own settings, kept for the runs that ask for the same.

A run starts it and the server tidies it, so its record lies in the driver's private folder.
"""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import signal
import struct
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from py4j.protocol import Py4JError

from sparkdtc.runner.warm.kept_jvm import KeptJvm

# The JVM outlives the run that starts it, so a shell stays to note how it ended.
_KEEPER = 'trap : QUIT TERM; "$@" <"$0/../leash"; echo $? >"$0/exit~"; mv "$0/exit~" "$0/exit"'
_EXIT_SECONDS = 15
_POLL_SECONDS = 0.02
_sleep, _now = time.sleep, time.monotonic


def hold_leash(home: Path) -> int:
    """For the server. The JVM reads this pipe, and ends when nobody holds it open any longer."""
    os.mkfifo(home / "leash")
    return os.open(home / "leash", os.O_RDWR)


class SecondJvm:
    """It stands in for the `Popen` that PySpark keeps of a JVM, too."""

    def __init__(self, home: Path) -> None:
        self._home = home
        self._folder = home / "second"
        self.stdin = SimpleNamespace(close=self.terminate)

    def take(self, origin: str) -> dict[str, str] | None:
        """Its address, if it was started from `origin` and no run has used it since its tidying."""
        record = self._record()
        if record is None or record["origin"] != origin or not (self._folder / "tidy").exists():
            return None
        (self._folder / "tidy").unlink()
        return dict(record["address"])

    def start(self, origin: str, command: list[str], log: int) -> dict[str, str] | None:
        """Takes the place of the last one. Gives its address, or None if it does not start."""
        self.end()
        self._folder.mkdir()
        greeting = self._folder / "greeting"
        variables = {**os.environ, "HARNESS_DAEMON_HOME": str(self._home)}
        variables.update(SPARK_CONNECT_MODE="0", _PYSPARK_DRIVER_CONN_INFO_PATH=str(greeting))
        variables.pop("HARNESS_COMMAND_PID", None)
        os.posix_spawn(
            "/bin/sh",
            ["sh", "-c", _KEEPER, str(self._folder), *command],
            variables,
            file_actions=[(os.POSIX_SPAWN_DUP2, log, 1), (os.POSIX_SPAWN_DUP2, log, 2)],
            setpgroup=os.getpgid(os.getppid()),
            setsigdef=[signal.SIGPIPE],
        )
        while not greeting.exists():
            if self.returncode is not None:
                return None
            _sleep(_POLL_SECONDS)
        data = greeting.read_bytes()
        port, secret = struct.unpack("!i", data[:4])[0], data[8:].decode()
        address = {"PYSPARK_GATEWAY_PORT": str(port), "PYSPARK_GATEWAY_SECRET": secret}
        record = {"origin": origin, "address": address, "pid": KeptJvm(address).begin()}
        (self._folder / "record").write_text(json.dumps(record), encoding="utf-8")
        return address

    def drop_context(self) -> None:
        if record := self._record():
            with contextlib.suppress(Py4JError, OSError):
                KeptJvm(record["address"]).drop_context()

    def health(self) -> dict[str, Any] | None:
        try:
            record = self._record()
            return record and KeptJvm(record["address"]).health()
        except (Py4JError, OSError):
            self.end()
            return None

    def tidy(self) -> None:
        record = self._record()
        with contextlib.suppress(Py4JError, OSError):
            if record is not None and KeptJvm(record["address"]).tidy() is None:
                (self._folder / "tidy").touch()
                return
        self.end()

    def end(self) -> None:
        for stop in (self.terminate, self.kill):
            if self._record() is not None:
                stop()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self.wait(_EXIT_SECONDS)
        shutil.rmtree(self._folder, ignore_errors=True)

    @property
    def pid(self) -> int | None:
        record = self._record()
        return None if record is None else int(record["pid"])

    @property
    def returncode(self) -> int | None:
        try:
            status = int((self._folder / "exit").read_bytes())
        except FileNotFoundError:
            return None
        return -signal.SIGKILL if status == 128 + signal.SIGKILL else status

    def poll(self) -> int | None:
        return self.returncode

    def wait(self, timeout: float | None = None) -> int:
        started = _now()
        while (code := self.returncode) is None:
            if timeout is not None and _now() - started > timeout:
                raise subprocess.TimeoutExpired("spark-submit", timeout)
            _sleep(_POLL_SECONDS)
        return code

    def send_signal(self, number: int) -> None:
        if (pid := self.pid) is not None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, number)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def _record(self) -> dict[str, Any] | None:
        """None unless it runs."""
        file = self._folder / "record"
        is_running = file.exists() and self.returncode is None
        return dict(json.loads(file.read_bytes())) if is_running else None
