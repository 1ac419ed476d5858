"""Runs a driver in its container for harness/driver/compose/process.ts, one JSON line each way.

"docker exec" passes no signal on, and leaves its program running when its client dies. So this
takes signals as messages, and ends the driver when its input closes. For a warm driver it also
passes on the calls of harness/driver/compose/relay.ts.
"""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from typing import IO, Any

POLL_SECONDS = 0.02
DRAIN_SECONDS = 1


class Supervisor:
    def __init__(self, order: dict[str, Any]) -> None:
        self.order = order
        self.lock = threading.RLock()
        self.unfinished = b""
        self.calls: dict[int, socket.socket] = {}
        self.events = os.open(order["events"], os.O_RDONLY)
        env = {**os.environ, **order["env"]}
        # A warm driver is bound to no command, and PySpark's knows by this that it is one.
        if "HARNESS_COMMAND_PID" in env:
            env["HARNESS_COMMAND_PID"] = str(os.getpid())
        self.child = subprocess.Popen(
            order["command"],
            cwd=order["cwd"],
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )

    def run(self) -> None:
        streams = {"stdout": self.child.stdout, "stderr": self.child.stderr}
        readers = [threading.Thread(target=self.relay, args=one) for one in streams.items()]
        for thread in (*readers, threading.Thread(target=self.obey)):
            thread.start()
        while self.child.poll() is None:
            self.send_events()
            time.sleep(POLL_SECONDS)
        self.signal(signal.SIGKILL)
        for reader in readers:
            # A process that left the group may hold the pipes open for ever.
            reader.join(DRAIN_SECONDS)
        self.send_events()
        self.send({"from": "socket", "retired": self.retired()})
        shutil.rmtree(self.order["scratch"], ignore_errors=True)
        code = self.child.returncode
        self.send({"code": code} if code >= 0 else {"signal": signal.Signals(-code).name})

    def relay(self, name: str, stream: IO[bytes]) -> None:
        for line in stream:
            # Events first, so that the line is laid to the test that printed it.
            with self.lock:
                self.send_events()
                self.send({"from": name, "line": line.decode(errors="replace").rstrip("\r\n")})

    def send_events(self) -> None:
        with self.lock:
            while data := os.read(self.events, 1 << 20):
                *lines, self.unfinished = (self.unfinished + data).split(b"\n")
                for line in lines:
                    prompt = self.prompt() if b'"debugger"' in line else {}
                    self.send({"from": "events", "line": line.decode(errors="replace"), **prompt})

    def prompt(self) -> dict[str, str]:
        try:
            with open(self.order["prompt"], encoding="utf-8", errors="replace") as file:
                return {"prompt": file.read()}
        except FileNotFoundError:
            return {}

    def obey(self) -> None:
        for line in sys.stdin:
            message = json.loads(line)
            if "signal" in message:
                self.signal(signal.Signals[message["signal"]])
            elif "call" in message:
                with contextlib.suppress(OSError, KeyError):
                    self.call(message)
            else:
                with open(self.order["answers"], "a", encoding="utf-8") as file:
                    file.write(f"{message['answer']}\n")
        self.signal(signal.SIGTERM)
        time.sleep(self.order["graceMs"] / 1000)
        self.signal(signal.SIGKILL)

    def call(self, message: dict[str, Any]) -> None:
        number = message["call"]
        if "open" in message:
            self.calls[number] = line = socket.socket(socket.AF_UNIX)
            line.connect_ex(os.path.join(self.order["scratch"], "socket"))
            threading.Thread(target=self.listen, args=(number, line)).start()
        elif "say" in message:
            # What earlier runs wrote has been passed on.
            with self.lock:
                for name in ("events", "answers"):
                    open(self.order[name], "wb").close()
                os.lseek(self.events, 0, os.SEEK_SET)
            self.calls[number].sendall(f"{message['say']}\n".encode())
        else:
            self.calls[number].shutdown(socket.SHUT_RDWR)

    def listen(self, number: int, line: socket.socket) -> None:
        with contextlib.suppress(OSError), line, line.makefile(encoding="utf-8") as lines:
            for count, said in enumerate(lines):
                # An answer ends the run, so what the run printed must be ahead of it.
                time.sleep(POLL_SECONDS * count)
                self.send_events()
                self.send({"from": "socket", "call": number, "said": said.rstrip("\n")})
        del self.calls[number]
        self.send({"from": "socket", "call": number, "retired": self.retired()})

    def retired(self) -> str | None:
        try:
            with open(os.path.join(self.order["scratch"], "retired"), encoding="utf-8") as file:
                return file.read()
        except FileNotFoundError:
            return None

    def signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.child.pid, number)

    def send(self, message: dict[str, Any]) -> None:
        with self.lock, contextlib.suppress(BrokenPipeError):
            print(json.dumps(message), flush=True)


if __name__ == "__main__":
    Supervisor(json.loads(sys.stdin.readline())).run()
    os._exit(0)
