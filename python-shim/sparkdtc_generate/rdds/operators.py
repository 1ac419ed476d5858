"""What each operator does to rows and their paths. The marks are those of ``dataflow.ts``."""

from __future__ import annotations

import collections
import copy
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from pyspark.resultiterable import ResultIterable

from sparkdtc_generate.probing import probes
from sparkdtc_generate.rdds.paths import Ledger, Members, Row
from sparkdtc_generate.rdds.steps import Step
from sparkdtc_generate.rdds.streams import Keyed, Stream

_S = TypeVar("_S", bound=Stream)
_MAX_ITEMS = 1_000_000
_KEEPS = {"left": "left only", "right": "right only", "full": "left only, right only"}


def run(steps: list[Step], source: Callable[[Step], _S]) -> list[_S]:
    """Gives the rows of the results. `source` has those of the steps that read no other."""
    readers = collections.Counter(read for step in steps for read in step.reads)
    made: dict[str, list[_S]] = {}
    for step in steps:
        reads = [made[read].pop() for read in step.reads] or [source(step)]
        rows = _Operator(step, reads).rows()
        made[step.id] = [rows, *(rows.again() for _ in range(readers[step.id] - 1))]
    return [rows for left in made.values() for rows in left]


class _Marker:
    """Puts one step's marks on rows. It goes to the executors, so it holds no stream."""

    def __init__(self, step: Step) -> None:
        self._id, self._site = step.id, step.site

    def __call__(self, row: Row, outcome: str) -> Row:
        return row.after(self._id, (f"|{outcome}",))

    def end(self, row: Row, outcome: str, ledger: Ledger) -> tuple[Row, ...]:
        ledger.end(self(row, outcome))
        return ()

    def call(self, code: Callable[..., Any], *args: Any) -> tuple[set[str], Any, bool]:
        hits, value, error = probes.during(code, *args, site=self._site)
        return hits, value, error is None

    def then(self, row: Row, call: tuple[set[str], Any, bool], ledger: Ledger) -> tuple[Row, ...]:
        """`row` with the value and the marks of a call, unless that ends it in a crash."""
        marked = row.after(self._id, call[0])
        return (marked.holding(call[1]),) if call[2] else self.end(marked, "crash", ledger)

    def each(
        self, code: Callable[[Any], Any], rows: Iterable[Row], ledger: Ledger
    ) -> Iterator[Row]:
        for row in rows:
            yield from self.then(row, self.call(code, row.value), ledger)

    def combine(
        self, code: Callable[[Iterator[Any]], Any], group: Iterator[Row], ledger: Ledger
    ) -> tuple[Row, ...]:
        members = Members()
        values = members.values(group)
        call = self.call(code, values)
        collections.deque(values, maxlen=0)
        return self.then(members.row(), call, ledger)


class _Operator(Generic[_S]):
    def __init__(self, step: Step, reads: list[_S]) -> None:
        self._step, self._reads, self._first = step, reads, reads[0]
        self._mark = _Marker(step)
        self._fn: Callable[..., Any] = step.code.get("fn", _itself)

    def rows(self) -> _S:
        operate: Callable[[], _S] = getattr(self, f"_{self._step.op}")
        return operate()

    def _mapped(self, code: Callable[[Any], Any], side: int = 0) -> _S:
        return self._reads[side].through(functools.partial(self._mark.each, code))

    def _keyed(self, split: Callable[[Any], tuple[Any, Any]]) -> _S:
        """Both sides, if there are two."""

        def keyed(is_left: bool, value: Any) -> Keyed:
            key, kept = split(value)
            hash(key)  # As in a shuffle, a list is no key.
            return Keyed(key, is_left, kept)

        sides = range(len(self._reads))
        first, *rest = (self._mapped(functools.partial(keyed, at == 0), at) for at in sides)
        return sum(rest, first)

    def _input(self) -> _S:
        mark = self._mark
        return self._first.through(lambda rows, _: (mark(row, "row") for row in rows))

    def _same(self) -> _S:
        return sum(self._reads[1:], self._first)

    _union = _same

    def _map(self) -> _S:
        return self._mapped(self._fn)

    def _mapValues(self) -> _S:
        fn = self._fn
        return self._mapped(lambda pair: (pair[0], fn(pair[1])))

    def _keyBy(self) -> _S:
        fn = self._fn
        return self._mapped(lambda value: (fn(value), value))

    def _sort(self) -> _S:
        """No path depends on the order of rows."""
        key = self._step.code.get("key", _itself)
        return self._mapped(lambda value: (key(value), value)[1])

    def _filter(self) -> _S:
        mark, fn = self._mark, self._fn

        def judge(rows: Iterator[Row], ledger: Ledger) -> Iterator[Row]:
            for row in mark.each(lambda value: (value, bool(fn(value))), rows, ledger):
                if row.value[1]:
                    yield mark(row.holding(row.value[0]), "kept")
                else:
                    mark.end(row, "dropped", ledger)

        return self._first.through(judge)

    def _flatMap(self) -> _S:
        fn = self._fn
        return self._flat((lambda value: fn(iter([value]))) if self._step.by_partition else fn)

    def _flatMapValues(self) -> _S:
        fn = self._fn
        return self._flat(lambda pair: ((pair[0], item) for item in fn(pair[1])))

    def _flat(self, code: Callable[[Any], Iterable[Any]]) -> _S:
        mark = self._mark

        def items(value: Any) -> list[Any]:
            # A generator runs the user's code as it is read, so it is read while the probes count.
            return list(itertools.islice(code(value), _MAX_ITEMS))

        def flatten(rows: Iterator[Row], ledger: Ledger) -> Iterator[Row]:
            for row in mark.each(items, rows, ledger):
                if row.value:
                    yield from map(mark(row, "many" if row.value[1:] else "one").holding, row.value)
                else:
                    mark.end(row, "none", ledger)

        return self._first.through(flatten)

    def _fold(self, split: Callable[[Any], Any], code: Callable[[Iterator[Any]], Any]) -> _S:
        mark = self._mark

        def fold(key: Any, group: Iterator[Row], ledger: Ledger) -> Iterable[Row]:
            return mark.combine(lambda values: (key, code(values)), map(_unkeyed, group), ledger)

        return self._keyed(split).by_key(fold)

    def _groupByKey(self) -> _S:
        return self._fold(_itself, _group)

    def _groupBy(self) -> _S:
        fn = self._fn
        return self._fold(lambda value: (fn(value), value), _group)

    def _reduceByKey(self) -> _S:
        return self._fold(_itself, functools.partial(functools.reduce, _renewing(self._fn)))

    def _combineByKey(self) -> _S:
        code = self._step.code

        def combine(values: Iterator[Any]) -> Any:
            start = (
                code["create"](next(values)) if "create" in code else copy.deepcopy(code["zero"])
            )
            return functools.reduce(_renewing(code["merge"]), values, start)

        return self._fold(_itself, combine)

    def _reduce(self) -> _S:
        mark, fold = self._mark, functools.partial(functools.reduce, _renewing(self._fn))

        def reduce(rows: Iterator[Row], ledger: Ledger) -> Iterable[Row]:
            first = next(rows, None)
            return mark.combine(fold, itertools.chain([first], rows), ledger) if first else ()

        return self._first.gathered().through(reduce)

    def _distinct(self) -> _S:
        mark = self._mark

        def merge(key: Any, group: Iterator[Row], ledger: Ledger) -> Iterator[Row]:
            members = Members(group)
            if members.size > 1:
                mark.end(members.row(), "duplicate", ledger)
            yield members.row(key)

        return self._keyed(_as_key).by_key(merge)

    def _intersection(self) -> _S:
        mark = self._mark

        def meet(key: Any, group: Iterator[Row], ledger: Ledger) -> Iterable[Row]:
            row, outcome = _meet(group, lambda values: collections.deque(values, maxlen=0))
            is_kept = outcome == "matched"
            return [mark(row.holding(key), outcome)] if is_kept else mark.end(row, outcome, ledger)

        return self._keyed(_as_key).by_key(meet)

    def _cogroup(self) -> _S:
        mark = self._mark

        def meet(key: Any, group: Iterator[Row], ledger: Ledger) -> Iterator[Row]:
            row, outcome = _meet(group, _group)
            yield mark(row.holding((key, row.value)), outcome)

        return self._keyed(_by_index).by_key(meet)

    def _subtract(self) -> _S:
        return self._pairs(lambda value: (value, value), "left only", lambda key, a, b: a)

    def _subtractByKey(self) -> _S:
        return self._pairs(_by_index, "left only", lambda key, a, b: (key, a))

    def _join(self) -> _S:
        kind = self._step.facts["type"]
        if kind == "cross":
            return self._pairs(lambda value: (0, value), "matched", lambda key, a, b: (a, b))
        return self._pairs(_by_index, f"matched, {_KEEPS.get(kind)}", lambda key, *ab: (key, ab))

    def _pairs(self, split: Callable[[Any], Any], gives: str, make: Callable[..., Any]) -> _S:
        """`gives` lists the outcomes that give a row. Only a key's right rows are held."""
        mark = self._mark

        def join(key: Any, group: Iterator[Row], ledger: Ledger) -> Iterator[Row]:
            def give(row: Row, outcome: str, left: Any, right: Any) -> Iterable[Row]:
                if outcome in gives:
                    return [mark(row, outcome).holding(make(key, left, right))]
                return mark.end(row, outcome, ledger)

            rights: list[Row] = []
            has_left = False
            for keyed in group:
                row, has_left = _unkeyed(keyed), keyed.value.is_left
                if not has_left:
                    rights.append(row)
                    continue
                for right in rights:
                    yield from give(row.beside(right), "matched", row.value, right.value)
                if not rights:
                    yield from give(row, "left only", row.value, None)
            for right in [] if has_left else rights:
                yield from give(right, "right only", None, right.value)

        return self._keyed(split).by_key(join)

    def _opaque(self) -> _S:
        mark, code = self._mark, self._step.run
        if not self._step.reads:
            return self._first

        def through(rows: Iterator[Row], ledger: Ledger) -> Iterator[Row]:
            """What comes out has the paths of the rows that were read since the last came out."""
            if code is None:
                collections.deque(map(ledger.end, rows), maxlen=0)
                return
            read = [Members()]
            last = read[0].row()

            def values() -> Iterator[Any]:
                for row in rows:
                    read[0].add(row)
                    yield row.value

            try:
                for value in code(values()):
                    last = read[0].row() if read[0].size else last
                    read[0] = Members()
                    yield last.holding(value)
            except Exception:
                mark.end(read[0].row() if read[0].size else last, "crash", ledger)

        return self._same().gathered().through(through)


def _itself(value: Any) -> Any:
    return value


def _as_key(value: Any) -> tuple[Any, None]:
    return value, None


def _by_index(pair: Any) -> tuple[Any, Any]:
    return pair[0], pair[1]


def _unkeyed(row: Row) -> Row:
    return row.holding(row.value.value)


def _group(values: Iterator[Any]) -> Iterable[Any]:
    return ResultIterable(list(values))


def _renewing(merge: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A large group is no hang, so each call of `merge` gets its own allowance of hits."""

    def renewed(total: Any, value: Any) -> Any:
        probes.renew()
        return merge(total, value)

    return renewed


def _meet(group: Iterator[Row], keep: Callable[[Iterator[Any]], Any]) -> tuple[Row, str]:
    """The row's value is what `keep` makes of each side."""
    members, kept = [Members(), Members()], [keep(iter(())), keep(iter(()))]
    for is_left, rows in itertools.groupby(group, lambda row: row.value.is_left):
        kept[not is_left] = keep(members[not is_left].values(map(_unkeyed, rows)))
    left, right = (one.row(tuple(kept)) for one in members)
    if members[0].size and members[1].size:
        return left.beside(right), "matched"
    return (left, "left only") if members[0].size else (right, "right only")
