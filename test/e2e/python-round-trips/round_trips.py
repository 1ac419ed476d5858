"""The cases of python-round-trips.test.ts, which runs them twice on one store."""

import collections
import contextlib
import dataclasses
import datetime
import decimal
import enum
import operator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from pyspark import Row, SparkContext
from pyspark.sql import Window
from pyspark.sql import functions as F

import sparkdtc


@dataclasses.dataclass(frozen=True)
class Point:
    x: int


@contextlib.contextmanager
def plain():
    context = SparkContext.getOrCreate()
    context.setJobDescription("plain")
    yield
    context.setJobDescription(None)


def layout(rdd):
    return rdd.glom().collect()


def check(build, observe=layout, **options):
    with plain():
        expected = observe(build())
        source = build()
    marked = source.dtCheckpoint(**options)
    assert marked is source
    assert repr(observe(marked)) == repr(expected)


def check_block(build, observe, *inputs):
    with plain():
        expected = observe(build(*inputs))
    assert observe(sparkdtc.checkpointed(build, *inputs)) == expected


def pairs(sc, count=20):
    return sc.parallelize([(n * 7 % count, n) for n in range(count)], 2)


def by_key(rdd):
    joined = rdd.join(rdd.mapValues(str), rdd.getNumPartitions())
    return rdd.partitioner.numPartitions, rdd.lookup(7), sorted(joined.collect()), layout(rdd)


def test_r01_r03_repeated_rows_in_uneven_and_empty_partitions(sc):
    check(lambda: sc.parallelize([0, 2, 0, 7], 4).flatMap(lambda n: [n] * n))


def test_r02_r05_a_sorted_rdd_in_a_block(sc):
    def observe(rdd):
        return rdd.partitioner(7), rdd.lookup(7), layout(rdd)

    check_block(lambda rdd: rdd.sortByKey(False, 12), observe, pairs(sc, 40))


def test_r04_no_rows(sc):
    check(lambda: sc.parallelize([1], 2).filter(lambda n: n > 1))


def test_r04_no_partitions(sc):
    check_block(lambda: sc.emptyRDD().map(str), layout)


def test_r05_a_hash_partitioner(sc):
    check(lambda: pairs(sc).reduceByKey(operator.add, 2), by_key)


def test_r05_a_custom_partitioner(sc):
    check(lambda: pairs(sc).partitionBy(2, lambda key: key // 10), by_key)


def test_r17_built_in_types_row_and_numpy(sc):
    def rows(n):
        yield from [(n,), [n], {n: None}, {n}, Row(a=n, b=[Row(c="é")]), b"\0", bytearray(1)]
        yield from [True, -0.0, 2**70, decimal.Decimal("1.10"), datetime.date(1, 1, 1), None]
        yield from [np.float32(n), np.arange(4, dtype="int8").reshape(2, 2)]

    check(
        lambda: sc.parallelize([1], 1).flatMap(rows),
        lambda rdd: [(type(row), row) for row in rdd.collect()],
    )


def test_r17_a_class_of_the_test_module(sc):
    assert sc.parallelize([1], 1).map(Point).dtCheckpoint().collect() == [Point(1)]


def test_r17_classes_defined_inside_the_test(sc):
    Pair = collections.namedtuple("Pair", "size colour")

    class Colour(enum.Enum):
        RED = 1

    @dataclasses.dataclass
    class Size:
        metres: int

    rdd = sc.parallelize([1], 1).map(lambda n: Pair(Size(n), Colour(n))).dtCheckpoint()
    (row,) = rdd.collect()
    assert (type(row), row.size, row.colour) == (Pair, Size(1), Colour.RED)
    assert rdd.map(lambda pair: isinstance(pair.size, Size)).collect() == [True]


def test_r17_a_class_captured_by_a_block(sc):
    @dataclasses.dataclass
    class Size:
        metres: int

    assert sparkdtc.checkpointed(lambda: sc.parallelize([1], 1).map(Size)).collect() == [Size(1)]


def test_r19_later_steps_that_depend_on_the_layout(sc):
    def observe(rdd):
        numbered = rdd.zip(rdd.map(str)).zipWithIndex().zipWithUniqueId()
        return numbered.sample(False, 0.5, 7).collect()

    check(lambda: pairs(sc, 30).filter(lambda pair: pair[0] % 3), observe)


def test_r20_r24_columns_self_joins_explain_and_cache(spark):
    frame = spark.createDataFrame([(1, "a"), (2, "b")], "id int, name string").alias("t")
    name = frame["name"]
    frame.dtCheckpoint()
    jobs = spark.sparkContext.statusTracker().getJobIdsForGroup
    before = len(jobs())
    frame.explain()
    assert len(jobs()) == before
    assert frame.select(name, "t.id").collect() == [("a", 1), ("b", 2)]
    joined = frame.join(frame.alias("u"), F.col("t.id") < F.col("u.id"))
    assert joined.collect() == [(1, "a", 2, "b")]
    assert frame.cache().count() == 2
    assert not frame.unpersist().storageLevel.useMemory


def test_the_java_format(sc):
    check(lambda: pairs(sc, 3).map(str), format="java")


def test_lines_of_text(sc):
    check(lambda: sc.textFile("lines.txt", 2))


def test_zipped_pairs(sc):
    check(lambda: pairs(sc, 4).zip(pairs(sc, 4).keys()))


def test_every_kind_of_shuffle(sc):
    def build():
        groups = sc.parallelize([(n % 3, n) for n in range(9)], 1).groupByKey().mapValues(sorted)
        joined = groups.join(groups.sample(False, 0.9, 7).aggregateByKey(0, max_of, max), 1)
        return joined.keys().distinct().repartition(1).sortBy(abs).zipWithIndex()

    def max_of(best, values):
        return max(best, *values)

    check(build)


def test_a_broadcast_changed_after_it_was_made(sc):
    table = sc.broadcast({1: "sent"})
    table.value[1] = object()
    assert sc.parallelize([1], 1).map(lambda n: table.value[n]).dtCheckpoint().collect() == ["sent"]


def test_a_command_of_over_a_megabyte(sc):
    numbers = np.arange(300_000)
    assert sc.parallelize([7], 1).map(lambda n: int(numbers[n])).dtCheckpoint().collect() == [7]


def test_an_unseeded_sample_that_is_frozen(sc):
    assert 0 < pairs(sc, 200).sample(False, 0.5).dtCheckpoint(freeze=True).count() < 200


def test_every_kind_of_udf(spark):
    @F.pandas_udf("long")
    def doubled(numbers: pd.Series) -> pd.Series:
        return numbers * 2

    def totals(group):
        return group.groupby("odd", as_index=False).sum()

    odd = F.udf(lambda n: n % 2, "long")
    frame = spark.range(0, 4, 1, 1).select(odd("id").alias("odd"), doubled("id").alias("n"))
    frame = frame.groupBy("odd").applyInPandas(totals, frame.schema)
    frame = frame.mapInPandas(lambda batches: (batch + 1 for batch in batches), frame.schema)
    assert sorted(frame.dtCheckpoint().collect()) == [(1, 5), (2, 9)]


def test_the_rdd_of_a_dataframe(spark):
    check(lambda: spark.range(0, 4, 1, 2).rdd.map(lambda row: row.id))


def test_a_block_over_a_dataframe_and_a_column(spark):
    half = F.udf(lambda n: n // 2, "long")("id").alias("id")
    window = Window.orderBy("id")

    def shrink(frame):
        while frame.where("id > 2").count():
            frame = frame.select(half)
        return frame.withColumn("rank", F.rank().over(window))

    check_block(shrink, lambda frame: (frame.schema, frame.collect()), spark.range(0, 5, 1, 1))


def test_an_action_on_another_thread(spark):
    frame = spark.range(0, 2, 1, 1).select(F.udf(lambda n: n + 1, "long")("id")).dtCheckpoint()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(frame.collect).result() == [(1,), (2,)]


def test_an_accumulator(sc):
    total = sc.accumulator(0)
    sc.parallelize([1, 2], 1).map(lambda n: total.add(n)).dtCheckpoint().collect()
    assert total.value == 3


def test_a_pipe(sc):
    assert sc.parallelize(["a"], 1).pipe("/bin/cat").dtCheckpoint().collect() == ["a"]


def test_a_block_that_returns_a_number(sc):
    assert sparkdtc.checkpointed(lambda: pairs(sc).count()) == 20


def test_a_restarted_context(sc):
    sc.stop()
    with SparkContext("local[1]") as second:
        offset = second.broadcast(1)
        assert second.parallelize([1]).map(lambda n: n + offset.value).dtCheckpoint().first() == 2
