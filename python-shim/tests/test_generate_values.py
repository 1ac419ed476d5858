"""Rows go to data and back, and values to source and back."""

import datetime
import enum
import json
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Optional, TypedDict

import pytest
from pyspark.sql import Row

from sparkdtc_generate import rows
from sparkdtc_generate.errors import UsageError
from sparkdtc_generate.writing import literals


class Size(enum.Enum):
    SMALL = 1


class Visit(NamedTuple):
    url: str
    day: Optional[datetime.date]


class Line(TypedDict):
    price: Decimal


@dataclass
class Session:
    visits: list[Visit]
    size: Size


class Tariff:
    def __init__(self, fee: float):
        self.fee = fee

    def __eq__(self, other):
        return vars(self) == vars(other)


TYPED = [
    (tuple[str, int], ("a", 2**70)),
    (dict[int, set[str]], {1: {"a"}}),
    (tuple[float, ...], (float("inf"),)),
    (Line, {"price": Decimal("1.5")}),
    (Session, Session([Visit("a", None), Visit("b", datetime.date(2024, 2, 29))], Size.SMALL)),
    (Tariff, Tariff(1e22)),
    (datetime.datetime, datetime.datetime(2024, 3, 1, 10, 15)),
]
ODD = ["'\"\\\n\ud800é", b"\x00\xff\"'", [Row(a=1), Row("a b", "class")(1, 2)], [(), set()]]


@pytest.mark.parametrize(("hint", "value"), TYPED)
def test_a_row_survives_as_json(hint, value):
    kind = rows.of_annotation(hint)
    assert kind.value(json.loads(json.dumps(kind.datum(value), allow_nan=False))) == value


def test_a_record_is_also_read_by_its_field_names():
    assert rows.of_annotation(Visit).value({"url": "a"}) == Visit("a", None)


@pytest.mark.parametrize("hint", [list, object, Row])
def test_a_type_that_does_not_say_what_it_holds_is_refused(hint):
    with pytest.raises(UsageError, match="does not say what its values hold"):
        rows.of_annotation(hint)


@pytest.mark.parametrize("value", [*(value for _, value in TYPED), *ODD, [("x" * 60,)] * 3])
def test_a_literal_gives_its_value(value):
    spelling = literals.Literals()
    lines = literals.lines(spelling.whole(value), 0)
    names = {}
    for (module, name), local in spelling.imports.items():
        exec(f"from {module} import {name} as {local}", names)
    assert eval("\n".join(lines).encode(), names) == value
    assert max(map(len, lines)) <= literals.WIDTH


def test_an_object_that_no_call_remakes_has_no_literal():
    tariff = Tariff(1)
    tariff.note = "added later"
    with pytest.raises(literals.NoLiteral, match="Tariff has no literal"):
        literals.Literals().whole(tariff)
