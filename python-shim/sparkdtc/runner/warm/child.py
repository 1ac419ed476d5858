"""The process of one run, as the server sees it."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import time

FINISHED = signal.SIGUSR1
"""What a child sends when its run is over, so that no command waits for Python to wind down."""

_HEARD = (signal.SIGCHLD, signal.SIGQUIT, FINISHED)
# It leads the child's process group, and ends that when the server lets go or is killed.
_WARDEN = "trap '' HUP INT QUIT TERM; read -r _; kill -KILL 0"
_EXIT_SECONDS = 2.0
_POLL_SECONDS = 0.002


class Signals:
    """Those that the server has got, as something that `select` can wait for."""

    def __init__(self) -> None:
        self._reading, self._writing = os.pipe()
        self._got: set[int] = set()
        for end in (self._reading, self._writing):
            os.set_blocking(end, False)
        self._handlers = {one: signal.signal(one, lambda *_: None) for one in _HEARD}
        signal.set_wakeup_fd(self._writing)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _HEARD)

    def fileno(self) -> int:
        return self._reading

    def read(self) -> None:
        with contextlib.suppress(BlockingIOError):
            self._got.update(os.read(self._reading, 4096))

    def take(self) -> set[int]:
        self.read()
        got, self._got = self._got, set()
        return got

    def close(self) -> None:
        signal.set_wakeup_fd(-1)
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        os.close(self._reading)
        os.close(self._writing)


class Child:
    """Forks. The child gets a process group, so that what its tests start ends with the run."""

    def __init__(self) -> None:
        reading, self._leash = os.pipe()
        self._group = os.posix_spawn(
            "/bin/sh",
            ["sh", "-c", _WARDEN],
            {},
            file_actions=[(os.POSIX_SPAWN_DUP2, reading, 0)],
            setpgroup=0,
        )
        os.close(reading)
        self._status: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            os.setpgid(0, self._group)
            os.close(self._leash)

    @staticmethod
    def enter(plan: str) -> None:
        """In the child. To it, and to a second JVM, the server stands for the command."""
        sys.argv[1] = plan
        os.environ["HARNESS_COMMAND_PID"] = str(os.getppid())

    def outcome(self, signals: Signals) -> dict[str, object] | None:
        """The answer for the command, or None while the run goes on."""
        has_exited = self._has_exited()
        got = signals.take()
        if FINISHED in got:
            return {}
        if has_exited and self._status is not None:
            code = os.waitstatus_to_exitcode(self._status)
            name = next((one.name for one in signal.Signals if one == -code), None)
            return {"code": None if name else code, "signal": name}
        if signal.SIGQUIT in got:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._group, signal.SIGQUIT)
        return None

    def end(self) -> None:
        """Python gets a moment to close what the tests left open."""
        deadline = time.monotonic() + _EXIT_SECONDS
        while not self._has_exited() and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        if self._status is None:
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        os.close(self._leash)
        os.waitpid(self._group, 0)

    def _has_exited(self) -> bool:
        if self._status is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            self._status = status if pid else None
        return self._status is not None
