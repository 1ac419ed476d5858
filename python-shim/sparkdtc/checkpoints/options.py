"""The optional arguments of a checkpoint, checked before anything else happens."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from types import FrameType

from sparkdtc.reflection import next_instruction

STORE = "spark.dtc.store"
MODE = "spark.dtc.checkpoints"
FORMATS = ("java", "kryo", "avro", "parquet")
_STORES = ("STORE_FAST", "STORE_NAME", "STORE_DEREF", "STORE_GLOBAL")
_NAMES = "hash_input, name, format, version and freeze"


@dataclass(frozen=True)
class Options:
    hash_input: bool
    name: str | None
    format: str | None
    version: str | None
    freeze: bool
    site: str

    def to_json(self) -> str:
        fields = dict(vars(self))
        fields["hashInput"] = fields.pop("hash_input")
        return json.dumps({name: value for name, value in fields.items() if value is not None})


def parse(
    caller: FrameType,
    hash_input: object,
    name: object,
    format: object,
    version: object,
    freeze: object,
    others: Mapping[str, object],
) -> Options:
    unknown = sorted(others.keys() - {"hashInput"})
    if unknown:
        raise TypeError(f"A checkpoint has no option {unknown[0]!r}. Its options are {_NAMES}.")
    if "hashInput" in others:
        if hash_input is not True:
            raise TypeError("hash_input and hashInput are one option. Give only one of them.")
        hash_input = others["hashInput"]
    chosen = _text("format", format)
    if chosen is not None and chosen not in FORMATS:
        valid = ", ".join(FORMATS)
        raise ValueError(f"Unknown checkpoint format {chosen!r}. Use one of {valid}, or None.")
    return Options(
        hash_input=_flag("hash_input", hash_input),
        name=_text("name", name) or _assigned_name(caller),
        format=chosen,
        version=_text("version", str(version) if type(version) is int else version),
        freeze=_flag("freeze", freeze),
        site=f"{os.path.basename(caller.f_code.co_filename)}:{caller.f_lineno}",
    )


def _flag(option: str, value: object) -> bool:
    if not isinstance(value, bool):
        hint = f" To name the checkpoint, write name={value!r}." if isinstance(value, str) else ""
        raise TypeError(f"{option} must be True or False, not {value!r}.{hint}")
    return value


def _text(option: str, value: object) -> str | None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{option} must be a string or None, not {value!r}.")
    return value or None


def _assigned_name(caller: FrameType) -> str | None:
    """`counts`, for `counts = words.dtCheckpoint()`."""
    op = next_instruction(caller)
    if op is None or not op.opname.startswith(_STORES):
        return None
    variable: str = op.argval[0] if isinstance(op.argval, tuple) else op.argval
    return variable if variable.isidentifier() else None
