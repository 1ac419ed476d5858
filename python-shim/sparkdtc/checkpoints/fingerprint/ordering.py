"""Plain data, and when the order of a set is part of its value."""

from __future__ import annotations

import marshal
import os
import sys
from collections.abc import Collection, Iterable
from itertools import chain
from types import FunctionType

ATOMS = frozenset({type(None), bool, int, float, complex, str, bytes, type(Ellipsis)})
_ATOMS_AND_TUPLES = ATOMS | {tuple}
_PLAIN_DEPTH = 4
_STRING_HASHES_VARY = bool(sys.flags.hash_randomization) and not (
    os.environ.get("PYTHONHASHSEED", "").isdigit() and not sys.flags.ignore_environment
)


def all_plain(values: Collection[object]) -> bool:
    """Whether these are atoms or shallow tuples of atoms, which `encode` takes at C speed."""
    level: Collection[object] = values
    for _ in range(_PLAIN_DEPTH):
        kinds = set(map(type, level))
        if kinds <= ATOMS:
            return True
        if not kinds <= _ATOMS_AND_TUPLES:
            return False
        level = list(chain.from_iterable(item for item in level if type(item) is tuple))
    return False


def encode(plain: object) -> bytes:
    """Exact types and bits. Version 2 is the last to ignore interning and reference counts."""
    return marshal.dumps(plain, 2)  # type: ignore[arg-type]


def order_is_accidental(members: Iterable[object]) -> bool:
    """Whether this set's order changes from process to process even when nothing is edited.

    Every such order is one that an uncheckpointed run could have had, so none is stale.
    """
    return any(map(_hash_varies, members))


def _hash_varies(member: object) -> bool:
    if isinstance(member, (tuple, frozenset)):
        return any(map(_hash_varies, member))
    if member is None:
        return sys.version_info < (3, 12)
    if isinstance(member, (int, float, complex)):
        return member != member
    # Code hashes by its address. Text hashes by the seed, and any other object may hold text.
    return isinstance(member, (type, FunctionType)) or _STRING_HASHES_VARY
