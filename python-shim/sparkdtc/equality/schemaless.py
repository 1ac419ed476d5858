"""What a schema would do for the rows of an RDD, done value by value."""

from __future__ import annotations

from sparkdtc.equality.errors import WrongUsage
from sparkdtc.equality.paths import Selection
from sparkdtc.equality.printer import show, show_path
from sparkdtc.equality.values import (
    ENTRIES,
    ITEMS,
    SET,
    STRUCT,
    TAGGED,
    TEXT,
    UNREADABLE,
    Value,
    entries,
    positional,
)


def as_struct(value: Value) -> Value | None:
    """A dictionary with strings for keys can stand for a struct."""
    if value[0] == ENTRIES and all(key[0] == TEXT for key, _ in value[1]):
        return (STRUCT, tuple(v for _, v in value[1]), tuple(key[1] for key, _ in value[1]), "dict")
    return value if value[0] == STRUCT else None


def as_row(value: Value) -> Value:
    """A bare value is a row of one column, as in a Dataset."""
    return as_struct(value) or (STRUCT, (value,), ("value",), "")


def named_like(value: Value, model: Value, always: bool) -> Value:
    """Gives tuples, or with `always` every struct, the names that `model` has in their place."""
    if value[0] == model[0] == STRUCT and len(value[1]) == len(model[1]):
        fields = tuple(named_like(v, m, always) for v, m in zip(value[1], model[1]))
        is_tuple = value[2:] == (positional(len(fields)), "") and model[3] != "dict"
        return (STRUCT, fields, *(model if always or is_tuple else value)[2:])
    if value[0] == model[0] == ITEMS and model[1]:
        return (ITEMS, tuple(named_like(item, model[1][0], always) for item in value[1]))
    return value


def select(value: Value, selection: Selection, sort_fields: bool) -> Value:
    tag = value[0]
    if tag == STRUCT:
        _, values, names, label = value
        for path in selection.only:
            if path[0] not in names:
                raise WrongUsage(
                    f"only_columns names {show_path(path)}, which {show(value)} lacks."
                )
        kept = [index for index, name in enumerate(names) if selection.keeps(name)]
        if sort_fields:
            kept.sort(key=names.__getitem__)
        fields = tuple(select(values[i], selection.within(names[i]), sort_fields) for i in kept)
        return (STRUCT, fields, tuple(names[i] for i in kept), label)
    if tag == ITEMS:
        return (ITEMS, tuple(select(item, selection, sort_fields) for item in value[1]))
    if tag == ENTRIES:
        return entries(
            (select(k, Selection(), sort_fields), select(v, selection, sort_fields))
            for k, v in value[1]
        )
    if tag == TAGGED and value[1] == SET:
        return (TAGGED, SET, select(value[2], selection, sort_fields))
    if tag == TAGGED and value[1] == UNREADABLE:
        raise WrongUsage(
            f"The content of a {show(value[2])} cannot be read. Map it to plain values, or ignore "
            "its column."
        )
    return value
