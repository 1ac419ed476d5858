"""Finds declared data: where the command has put it, or else where the config file says it is."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path

_CONFIG_FILE = "harness.config.json"
_URI = re.compile(r"[a-z][a-z0-9+.-]+:/", re.IGNORECASE)
# A string is matched first and kept, so that nothing inside one is taken for syntax.
_STRING = r'("(?:\\.|[^"\\])*")'
_COMMENT = re.compile(rf"{_STRING}|//[^\r\n]*|/\*.*?\*/", re.DOTALL)
_TRAILING_COMMA = re.compile(rf"{_STRING}|,(?=\s*[\]}}])")


def data(name: str) -> str:
    """The path or URI at which Spark reads the file or folder that the project declares as `name`.

    Raises `LookupError` if there is none.
    """
    lines = (line.partition("=") for line in os.environ.get("HARNESS_DATA", "").splitlines())
    places = {key.strip(): _resolve(Path(), place) for key, _, place in lines if place}
    if name not in places:
        places = {**_configured(), **places}
    if name in places:
        return places[name]
    known = f" Declared: {', '.join(sorted(places))}." if places else ""
    raise LookupError(
        f'No data is named "{name}".{known} Add it to "data" in {_CONFIG_FILE}, '
        f"or pass --data {name}=PATH."
    )


def _configured() -> dict[str, str]:
    start = Path(os.environ.get("HARNESS_PROJECT", "")).resolve()
    for folder in (start, *start.parents):
        if (folder / _CONFIG_FILE).is_file():
            return _read(folder / _CONFIG_FILE)
    return {}


def _read(file: Path) -> dict[str, str]:
    try:
        content = file.read_bytes()
        text = content.decode(json.detect_encoding(content))
        plain = _TRAILING_COMMA.sub(r"\1", _COMMENT.sub(r"\1", text))
        declared = json.loads(plain.strip() or "{}").get("data") or {}
        return {name: _resolve(file.parent, place) for name, place in declared.items()}
    except (ValueError, AttributeError, TypeError, RecursionError) as error:
        raise ValueError(f"{file} cannot be read ({error}). Correct it.") from None


def _resolve(base: Path, place: str) -> str:
    return place if _URI.match(place) else os.path.abspath(base / place)
