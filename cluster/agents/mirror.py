"""The container's end of a mirror of the host's files; see harness/driver/compose/levelling.ts.

It lists, reads and writes as it is told, one JSON line each way, and keeps the record of what both
sides last agreed on. That record lives beside the copies, so neither can outlast the other.
"""

import base64
import contextlib
import fcntl
import glob
import json
import os
import stat
import sys
from collections.abc import Iterator
from typing import Any

ROOT = sys.argv[1]
RECORD = f"{ROOT}/.mirror-1.json"
CHUNK_BYTES = 1 << 20

Message = dict[str, Any]


def send(**message: object) -> None:
    print(json.dumps(message), flush=True)


def receive() -> Message:
    line = sys.stdin.readline()
    if not line:
        raise EOFError
    return dict(json.loads(line))


def stamp_of(facts: os.stat_result) -> str:
    if stat.S_ISDIR(facts.st_mode):
        return "folder"
    if not stat.S_ISREG(facts.st_mode):
        return "link"
    return f"{facts.st_ino}:{facts.st_size}:{facts.st_mtime_ns}:{facts.st_ctime_ns}"


def is_folder(file: str) -> bool:
    return os.path.isdir(file) and not os.path.islink(file)


@contextlib.contextmanager
def unlocked(folder: str) -> Iterator[None]:
    """A test may have taken its owner's rights away, and may still count on that."""
    mode = os.stat(folder).st_mode
    if mode & stat.S_IRWXU == stat.S_IRWXU:
        yield
        return
    os.chmod(folder, mode | stat.S_IRWXU)
    try:
        yield
    finally:
        os.chmod(folder, mode)


def walk(path: str, skipped: frozenset[str]) -> Iterator[tuple[str, str]]:
    # A driver that is running may remove things meanwhile.
    with contextlib.suppress(FileNotFoundError, NotADirectoryError):
        facts = os.lstat(ROOT + path)
        yield path, stamp_of(facts)
        if stat.S_ISDIR(facts.st_mode):
            with unlocked(ROOT + path):
                for name in os.listdir(ROOT + path):
                    if name not in skipped and f"{path}/{name}" not in skipped:
                        yield from walk(f"{path}/{name}", skipped)


def remove(file: str) -> None:
    if not os.path.lexists(file):
        return
    if is_folder(file):
        os.chmod(file, stat.S_IRWXU)
        for name in os.listdir(file):
            remove(f"{file}/{name}")
    with unlocked(os.path.dirname(file)):
        (os.rmdir if is_folder(file) else os.remove)(file)


def forget_bytecode(path: str) -> None:
    """Python trusts it if size and mtime agree to the second."""
    folder, name = os.path.split(ROOT + path)
    stem = os.path.join(folder, "__pycache__", name.removesuffix(".py"))
    for file in glob.glob(f"{glob.escape(stem)}.*.pyc") if name.endswith(".py") else ():
        os.remove(file)


class Mirror:
    def __init__(self) -> None:
        self.agreed: dict[str, Message] = {}
        self.visits: Message = {}
        with contextlib.suppress(FileNotFoundError), open(RECORD, encoding="ascii") as file:
            self.agreed, self.visits = json.load(file)

    def list(self, order: Message) -> None:
        there: dict[str, str] = {}
        for tree in order["trees"]:
            there.update(walk(tree["path"], frozenset(tree["skipped"])))
        send(there=there, agreed=self.agreed, visits=self.visits)

    def put(self, order: Message) -> None:
        path, file = order["path"], ROOT + order["path"]
        self.make_folder(os.path.dirname(path), order["kept"])
        if order["kind"] == "folder":
            self.make_folder(path, order["kept"])
            os.chmod(file, order["mode"] | stat.S_IRWXU)
            agreed = {"here": "folder", "there": "folder", "listed": order["mtimeNs"]}
        elif order["kind"] == "link":
            remove(file)
            os.symlink(order["target"], file)
        else:
            draft = f"{ROOT}/.draft"
            remove(draft)
            with open(draft, "wb") as out:
                while "data" in (chunk := receive()):
                    out.write(base64.b64decode(chunk["data"]))
            os.chmod(draft, order["mode"] | stat.S_IRUSR)
            os.utime(draft, ns=(int(order["mtimeNs"]),) * 2)
            if is_folder(file):
                remove(file)
            with unlocked(os.path.dirname(file)):
                os.replace(draft, file)
                agreed = {**chunk, "there": stamp_of(os.lstat(file))}
            forget_bytecode(path)
        if order["kept"]:
            self.agreed[path] = agreed

    def make_folder(self, path: str, is_kept: bool) -> None:
        if path == "/" or is_folder(ROOT + path):
            return
        self.make_folder(os.path.dirname(path), is_kept)
        remove(ROOT + path)
        with unlocked(os.path.dirname(ROOT + path)):
            os.mkdir(ROOT + path)
        if is_kept:
            self.agreed[path] = {"here": "folder", "there": "folder"}

    def get(self, order: Message) -> None:
        try:
            with open(ROOT + order["path"], "rb") as file:
                facts = os.fstat(file.fileno())
                while data := file.read(CHUNK_BYTES):
                    send(data=base64.b64encode(data).decode())
        except OSError:
            return send()
        return send(there=stamp_of(facts), mode=facts.st_mode & 0o777, mtime=facts.st_mtime)

    def remove(self, order: Message) -> None:
        # Forgotten, so that what is missing never looks like a test's doing.
        for path, _ in walk(order["path"], frozenset()):
            self.agreed.pop(path, None)
        self.agreed.pop(order["path"], None)
        remove(ROOT + order["path"])
        forget_bytecode(order["path"])

    def agree(self, order: Message) -> None:
        if "agreed" in order:
            self.agreed[order["path"]] = order["agreed"]
        else:
            self.agreed.pop(order["path"], None)

    def visit(self, order: Message) -> None:
        self.visits = order["visits"]
        for folder in order["outputs"]:
            self.make_folder(folder, is_kept=True)

    def save(self) -> None:
        with open(f"{RECORD}.new", "w", encoding="ascii") as file:
            file.write(json.dumps([self.agreed, self.visits]))
        os.replace(f"{RECORD}.new", RECORD)


def main() -> None:
    with open(f"{ROOT}/.lock", "w", encoding="ascii") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        mirror = Mirror()
        send()
        try:
            while (order := receive())["do"] != "end":
                getattr(mirror, order["do"])(order)
        finally:
            mirror.save()
    send()


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
