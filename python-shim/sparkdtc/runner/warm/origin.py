"""All that a second JVM is bound to, beyond what the warm driver itself was started from."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import re
from collections.abc import Iterator
from urllib.parse import unquote

from sparkdtc.runner.jvm.settings import Conf

_NAMES_FILES = re.compile(r".*(CONF_DIR|CLASSPATH|_OPTS|_OPTIONS)")
_NAMES_NO_CODE = ("spark.master", "spark.jars.repositories")
_MAY_CHANGE_UNSEEN = re.compile(r"SNAPSHOT|latest\.|\b(?!file:)[a-z][a-z0-9]*://")
_MAX_FILES = 2000


def origin_of(asked: Conf, arguments: list[str], variables: list[str]) -> str | None:
    """A digest, or None if a JVM that started now might differ in a way that cannot be seen."""
    values = {name: os.environ.get(name, "") for name in variables}
    texts = [
        *(value for key, value in asked.items() if key not in _NAMES_NO_CODE),
        *arguments,
        *(value for name, value in values.items() if _NAMES_FILES.fullmatch(name)),
    ]
    found = (file for text in texts for place in _places_in(text) for file in _files_at(place))
    files = list(itertools.islice(found, _MAX_FILES))
    if len(files) == _MAX_FILES or any(map(_MAY_CHANGE_UNSEEN.search, texts)):
        return None
    unset = [name for name in variables if name not in os.environ]
    facts = [asked, arguments, values, unset, os.getcwd(), {file: stamp(file) for file in files}]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def stamp(file: str) -> tuple[int, int, int] | None:
    try:
        stat = os.stat(file)
    except (OSError, ValueError):
        return None
    return stat.st_ino, stat.st_size, stat.st_ctime_ns


def _places_in(text: str) -> Iterator[str]:
    """Whatever could be a path, in a list or among options. A wrong guess names no file."""
    for separators in (r"[,:#]", r"[,:#=\"']", r"[,:#=@\"'\s]"):
        for word in re.split(separators, unquote(text)):
            place = os.path.dirname(word) or "." if "*" in word else word
            if place:
                yield place


def _files_at(place: str) -> Iterator[str]:
    if os.path.isdir(place):
        for folder, _, names in os.walk(place, followlinks=True):
            yield from (os.path.join(folder, name) for name in names)
    elif os.path.exists(place):
        yield place
