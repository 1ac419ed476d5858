"""Lines up two schemas, and says where they differ."""

from __future__ import annotations

from pyspark.sql.types import (
    ArrayType,
    DataType,
    MapType,
    NumericType,
    StructField,
    StructType,
    UserDefinedType,
)

from sparkdtc.equality.datatypes import canonical, describe
from sparkdtc.equality.diff import Cell
from sparkdtc.equality.options import Options
from sparkdtc.equality.paths import Selection
from sparkdtc.equality.printer import show_name

ACTUAL, EXPECTED = 0, 1


class Shape:
    """The part of two matching types that is compared. An array has one member, and a map two.

    `types` and each of `indices`, a compared field's place in its struct, are indexed by side.
    """

    def __init__(self, actual: DataType, expected: DataType, *members: Shape) -> None:
        self.types = (actual, expected)
        self.members = list(members)
        self.names: tuple[str, ...] = ()
        self.indices: list[tuple[int, int]] = []

    def kept(self) -> DataType:
        """The actual type without what is ignored, with user-defined types as they are stored."""
        actual, inner = self.types[ACTUAL], [member.kept() for member in self.members]
        if isinstance(actual, StructType):
            return self.kept_struct()
        if isinstance(actual, ArrayType):
            return ArrayType(inner[0], actual.containsNull)
        if isinstance(actual, MapType):
            return MapType(inner[0], inner[1], actual.valueContainsNull)
        return actual

    def kept_struct(self) -> StructType:
        actual = self.types[ACTUAL]
        assert isinstance(actual, StructType)
        fields = zip((actual.fields[i] for i, _ in self.indices), self.members)
        return StructType(
            [StructField(f.name, m.kept(), f.nullable, f.metadata) for f, m in fields]
        )


def whole_shape(schema: StructType) -> Shape:
    return align(schema, schema, Selection(), Options())[0]


def align(
    actual: StructType, expected: StructType, selection: Selection, options: Options
) -> tuple[Shape, list[Cell]]:
    """The shape holds only if there are no differences."""
    alignment = _Alignment(options)
    return alignment.types(actual, expected, selection, ""), alignment.differences


class _Alignment:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.differences: list[Cell] = []

    def types(self, a: DataType, e: DataType, selection: Selection, at: str) -> Shape:
        if isinstance(a, StructType) and isinstance(e, StructType):
            return self._fields(a, e, selection, at)
        if isinstance(a, ArrayType) and isinstance(e, ArrayType):
            self._nullability(f"{at}[]", a.containsNull, e.containsNull)
            return Shape(a, e, self.types(a.elementType, e.elementType, selection, f"{at}[]"))
        if isinstance(a, MapType) and isinstance(e, MapType):
            key = self.types(a.keyType, e.keyType, Selection(), f"{at}[key]")
            self._nullability(f"{at}[value]", a.valueContainsNull, e.valueContainsNull)
            return Shape(a, e, key, self.types(a.valueType, e.valueType, selection, f"{at}[value]"))
        if isinstance(a, UserDefinedType) and isinstance(e, UserDefinedType) and type(a) is type(e):
            return self.types(a.sqlType(), e.sqlType(), selection, at)
        are_numbers = isinstance(a, NumericType) and isinstance(e, NumericType)
        if not (are_numbers and self.options.types == "widen"):
            self._note(at, describe(a), describe(e))
        return Shape(a, e)

    def _fields(
        self, actual: StructType, expected: StructType, within: Selection, at: str
    ) -> Shape:
        def path_of(field: StructField) -> str:
            return f"{at}{'.' if at else ''}{show_name(field.name)}"

        ours, theirs = (
            [index for index, field in enumerate(struct) if within.keeps(field.name)]
            for struct in (actual, expected)
        )
        if self.options.ignore_column_names:
            # A column that only actual names is left out by its position.
            if len(theirs) != len(ours) and len(actual) == len(expected):
                theirs = ours
            pairs = list(zip(ours, theirs))
        else:
            namesakes: dict[str, list[int]] = {}
            for j in theirs:
                namesakes.setdefault(expected[j].name, []).append(j)
            found = ((i, namesakes.get(actual[i].name)) for i in ours)
            pairs = [(i, free.pop(0)) for i, free in found if free]

        shape = Shape(actual, expected)
        shape.indices, shape.names = pairs, tuple(actual[i].name for i, _ in pairs)
        for (i, j), in_order in zip(pairs, sorted(j for _, j in pairs)):
            a, e, path = actual[i], expected[j], path_of(actual[i])
            if j != in_order and not self.options.ignore_column_order:
                self.differences.append(Cell(path, _place(a, i), _place(e, j)))
            self._nullability(path, a.nullable, e.nullable)
            if self.options.check_metadata:
                self._note(path, *(f"metadata {canonical(field.metadata)}" for field in (a, e)))
            shape.members.append(self.types(a.dataType, e.dataType, within.within(a.name), path))
        for i in sorted(set(ours) - {i for i, _ in pairs}):
            self._note(path_of(actual[i]), describe(actual[i].dataType), "absent")
        for j in sorted(set(theirs) - {j for _, j in pairs}):
            self._note(path_of(expected[j]), "absent", describe(expected[j].dataType))
        return shape

    def _nullability(self, at: str, *are_nullable: bool) -> None:
        if self.options.check_nullability:
            self._note(at, *("nullable" if one else "not null" for one in are_nullable))

    def _note(self, at: str, actual: str, expected: str) -> None:
        if actual != expected:
            self.differences.append(Cell(at, actual, expected))


def _place(field: StructField, index: int) -> str:
    return f"{describe(field.dataType)} at position {index + 1}"
