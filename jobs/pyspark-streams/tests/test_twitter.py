import re
from collections import Counter
from functools import partial

from hypothesis import strategies as st
from pyspark.sql import functions as F
from sparkdtc.temporal import (
    always,
    and_,
    batches,
    bind,
    check_query,
    eventually,
    for_each,
    next_,
    now,
    streams,
    until,
)

from pipelines import paper

KNOWN = ["#spark", "#scala", "#scalacheck", "#streams"]
WORDS = st.lists(st.sampled_from(["a", "big", "day", "c#"]), min_size=1, max_size=20)
ANY_TAG = st.uuids().map(lambda random: f"#{random.hex}")


def tweets(tags):
    return st.builds(
        lambda words, tag, at: " ".join([*words[:at], tag, *words[at:]]),
        WORDS,
        tags,
        st.integers(0, 20),
    )


def about(tag, count):
    return batches.of_n(count, tweets(st.just(tag)))


OF_KNOWN_TAGS = batches.between(5, 10, tweets(st.sampled_from(KNOWN)))
OF_ANY_TAGS = batches.between(5, 10, tweets(ANY_TAG))


def check(spark, stream, subject, formula, window=None):
    mode = "complete" if window else "append"
    query = partial(subject, seconds=window) if window else subject
    check_query(spark, stream, query, formula, schema="text string", mode=mode, runs=1)


def tags_in(batch):
    return [tag for row in batch.input for tag in re.findall(r"#\S+", row.text)]


def counts(tag, count):
    return now(lambda batch: (tag, count) in batch.output.rows, f"{tag} counts {count}")


def is_top(tag):
    return now(lambda batch: batch.output.rows == [(tag,)], f"{tag} is top")


def test_there_are_tags_and_all_are_the_generators(spark):
    def are_known(batch):
        return batch.output.count > 0 and batch.output.every_record(F.col("tag").isin(KNOWN))

    check(spark, streams.always(OF_KNOWN_TAGS, 5), paper.tags, always(now(are_known), 5))


def test_the_tags_are_those_that_a_regular_expression_finds(spark):
    def are_found(batch):
        return {row.tag for row in batch.output} == set(tags_in(batch))

    check(spark, streams.always(OF_ANY_TAGS, 5), paper.tags, always(now(are_found), 5))


def test_a_count_rises_holds_and_falls_as_the_window_slides(spark):
    stream = streams.always(about("#spark", 2), 12) + streams.always(about("#scala", 1), 6)
    falls = counts("#spark", 4) & next_(counts("#spark", 2) & next_(counts("#spark", 0)))
    holds = counts("#spark", 6) & until(counts("#spark", 6), falls, 12)
    formula = eventually(holds, 4) & eventually(counts("#scala", 3), 16)
    check(spark, stream, paper.tag_counts, formula, window=3)


def test_every_tag_of_the_input_is_counted(spark):
    def are_counted(batch):
        return all(dict(batch.output.rows).get(tag, 0) > 0 for tag in tags_in(batch))

    formula = always(now(are_counted), 18)
    check(spark, streams.always(OF_KNOWN_TAGS, 18), paper.tag_counts, formula, window=3)


def test_a_batchs_tags_all_come_to_count_0(spark):
    def expire(batch):
        return eventually(and_(*(counts(tag, 0) for tag in tags_in(batch))), 12)

    stream = streams.always(OF_ANY_TAGS, 16) + streams.always(batches.empty(), 8)
    check(spark, stream, paper.tag_counts, always(bind(expire), 16), window=4)


def test_spark_is_top_until_scala_is(spark):
    noise = about("#scalacheck", 2)
    stream = streams.until(about("#spark", 5) | noise, about("#scala", 7) | noise, 6)
    check(spark, stream, paper.top_tag, until(is_top("#spark"), is_top("#scala"), 6), window=1)


def test_exactly_one_tag_is_top(spark):
    formula = always(now(lambda batch: batch.output.has_count(1), "one record"), 5)
    check(spark, streams.always(OF_KNOWN_TAGS, 5), paper.top_tag, formula, window=2)


def test_a_burst_makes_its_tag_top(spark):
    def bursting(batch):
        return [tag for tag, count in Counter(tags_in(batch)).items() if count >= 20]

    calm = streams.always(OF_KNOWN_TAGS, 4)
    burst = batches.from_(ANY_TAG.flatmap(lambda tag: st.tuples(*[tweets(st.just(tag))] * 20)))
    formula = always(for_each(bursting, lambda tag: eventually(is_top(tag), 9)), 27)
    check(spark, streams.repeat(calm + burst + calm, 3), paper.top_tag, formula, window=2)
