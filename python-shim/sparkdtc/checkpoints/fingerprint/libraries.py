"""Content digests of installed libraries, reread only when a file's inode or times change."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import tempfile
import time
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from importlib import metadata

from sparkdtc.checkpoints.fingerprint.origins import Origin
from sparkdtc.checkpoints.fingerprint.overlay import replaced_sources

_NEVER_RUN = (".pyi", ".pxd", ".pyx", ".h", ".a")
# An edit in the same clock tick as the previous one leaves the times as they were.
_RACY_NS = 2_000_000_000
_installed: dict[tuple[str, ...], str] = {}


def digest(origin: Origin, cache_folder: str | None) -> str:
    """The digest of a top-level package or module. Installed ones are read once per process."""
    roots = origin.folders or ((origin.file,) if origin.file else ())
    roots += tuple(f"{root}.libs" for root in roots if os.path.isdir(f"{root}.libs"))
    if replaced := [text for root in roots for text in replaced_sources(root).items()]:
        return hashlib.sha256(ascii((_digest(roots, cache_folder), replaced)).encode()).hexdigest()
    if not origin.installed:
        return _digest(roots, cache_folder)
    if roots not in _installed:
        _installed[roots] = _digest(roots, cache_folder)
    return _installed[roots]


@lru_cache(maxsize=256)
def describe(package: str) -> tuple[str | None, tuple[str, ...]]:
    """A package's version, and the top-level modules of the libraries that it requires."""
    try:
        found = metadata.distribution({"dateutil": "python-dateutil"}.get(package, package))
    except metadata.PackageNotFoundError:
        return None, ()
    required = [line for line in found.requires or () if "extra ==" not in line]
    names = [re.split(r"[^\w.-]", line, maxsplit=1)[0] for line in required]
    return found.version, tuple(module for name in names for module in _modules_of(name))


def _modules_of(distribution: str) -> list[str]:
    try:
        listed = metadata.distribution(distribution).read_text("top_level.txt")
    except metadata.PackageNotFoundError:
        return []
    return listed.split() if listed else [distribution.lower().replace("-", "_")]


def _digest(roots: tuple[str, ...], cache_folder: str | None) -> str:
    if not all(map(os.path.exists, roots)):
        return _digest_in_archive(roots[0])
    files = [(os.path.dirname(root), path) for root in roots for path in _files(root)]
    stats = [os.stat(path) for _, path in files]
    evidence = [(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in stats]
    name = hashlib.sha256(repr((files, evidence)).encode()).hexdigest()
    memo = os.path.join(cache_folder, f"python-{name}") if cache_folder else None
    remembered = _recall(memo)
    if remembered:
        return remembered
    settled = all(time.time_ns() - stat.st_ctime_ns > _RACY_NS for stat in stats)
    whole = hashlib.sha256()
    for parent, path in files:
        whole.update(os.fsencode(path[len(parent) :]) + b"\0" + _file_digest(path))
    if memo and settled:
        _remember(memo, whole.hexdigest())
    return whole.hexdigest()


def _files(root: str) -> Iterator[str]:
    if not os.path.isdir(root):
        yield root
        return
    for entry in sorted(os.scandir(root), key=lambda entry: entry.name):
        if entry.is_dir():
            if entry.name not in ("__pycache__", "tests"):
                yield from _files(entry.path)
        elif entry.is_file() and not entry.name.endswith(_NEVER_RUN):
            yield entry.path


def _file_digest(path: str) -> bytes:
    found = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(1 << 20):
            found.update(chunk)
    return found.digest()


def _digest_in_archive(root: str) -> str:
    path = root
    while path and not os.path.exists(path):
        path = os.path.dirname(path)
    inside = root[len(path) + 1 :]
    whole = hashlib.sha256()
    with zipfile.ZipFile(path) as archive:
        for name in sorted(archive.namelist()):
            if name == inside or name.startswith(f"{inside}/"):
                whole.update(name.encode() + b"\0" + hashlib.sha256(archive.read(name)).digest())
    return whole.hexdigest()


def _recall(memo: str | None) -> str | None:
    if memo is None:
        return None
    try:
        with open(memo, encoding="ascii", errors="replace") as file:
            text = file.read()
    except OSError:
        return None
    return text if re.fullmatch(r"[0-9a-f]{64}", text) else None


def _remember(memo: str, found: str) -> None:
    # The memo only saves time, so a folder that cannot be written is no fault.
    with contextlib.suppress(OSError):
        os.makedirs(os.path.dirname(memo), mode=0o700, exist_ok=True)
        handle, temporary = tempfile.mkstemp(dir=os.path.dirname(memo))
        with os.fdopen(handle, "w", encoding="ascii") as file:
            file.write(found)
        os.replace(temporary, memo)
