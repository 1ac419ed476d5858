"""What can be told of a piece of code from the words in it."""

from __future__ import annotations

import dis
import re
from collections.abc import Iterator
from types import CodeType

from sparkdtc.runner.uses.record import DATA, Uses

_IMPORT = dis.opmap["IMPORT_NAME"]
_DOTTED = re.compile(r"[\w.]{1,200}").fullmatch
_READ_NATIVELY = {"read_parquet", "read_feather", "read_orc", "read_hdf", "read_xml"}
_IMPORT_BY_NAME = {"__import__", "importorskip", "modules", "patch", "setattr", "delattr"}
_UNHEARD_CALLS = {"stat", "lstat", "access", "readlink"}


def words_of(code: CodeType) -> set[str]:
    """Its names, and the strings that `getattr` or a patch could take for names."""
    texts = [one for one in constants(code) if _DOTTED(one)]
    return {word for text in (*code.co_names, *texts) for word in text.split(".")}


def constants(code: CodeType) -> Iterator[str]:
    for constant in code.co_consts:
        for one in constant if isinstance(constant, (tuple, frozenset)) else (constant,):
            if isinstance(one, str):
                yield one


def has_imports(code: CodeType) -> bool:
    return _IMPORT in code.co_code[::2]


def uses_of(code: CodeType, source: str) -> Uses:
    """What running it amounts to. The command finds the function that holds the line."""
    uses, words = Uses(), words_of(code)
    uses["modules"].add(source)
    uses["names"] = words
    if code.co_name != "<module>":
        uses["code"].add(f"line:{code.co_firstlineno}:{source}")
    if has_imports(code) or words & _IMPORT_BY_NAME:
        uses["imports"] = set(words)
    if words & {"__import__", "importorskip"}:
        uses["wanted"] = {word for text in constants(code) for word in text.split(".")} & words
    if words & _READ_NATIVELY or (words & _UNHEARD_CALLS and ("os" in words or "path" in words)):
        uses["code"].add(DATA)
    return uses
