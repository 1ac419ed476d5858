import pytest
from hypothesis import strategies as st
from sparkdtc.temporal import always, batches, check_query, for_each, now, streams, until

from pipelines import paper

SCHEMA = "id long, behaved boolean"
GOOD = batches.of_n(20, st.tuples(st.integers(1, 50), st.just(True)))


def streams_with(*bad_ids):
    bad = GOOD | batches.of_n(1, st.tuples(st.sampled_from(bad_ids), st.just(False)))
    either = batches.one_of(GOOD, bad)
    papers = streams.until(GOOD, bad, 10) + streams.always(either, 10)
    # The paper's streams may have 11 batches and its formula needs 14; it lets inconclusive pass.
    return papers + streams.always(either, 3)


def is_banned(user):
    return now(lambda batch: (user,) in batch.output.rows, f"{user} is banned")


def bad_ids(batch):
    return [row.id for row in batch.input if not row.behaved]


all_behave = now(lambda batch: batch.input.every_record("behaved"), "all behave")
misbehaves = now(lambda batch: 15 in bad_ids(batch), "15 misbehaves")
nobody_is_banned = now(lambda batch: batch.output.has_count(0), "nobody is banned")
stays_banned = always(misbehaves.implies(always(is_banned(15), 5)), 10)

PLAIN = [(1, True)] * 20
PROPERTIES = {
    "a bad user stays banned": (
        streams_with(15),
        until(all_behave, misbehaves, 10) & stays_banned,
        [[*PLAIN, (15, False)], PLAIN],
    ),
    "nobody else is banned first": (
        streams_with(15),
        until(all_behave & nobody_is_banned, is_banned(15), 10) & stays_banned,
        [PLAIN],
    ),
    "each bad user stays banned": (
        streams_with(-1, -2),
        always(for_each(bad_ids, lambda user: always(is_banned(user), 5)), 10),
        [[*PLAIN, (-1, False)], PLAIN],
    ),
}


@pytest.mark.parametrize("name", PROPERTIES)
def test_with_state(spark, name):
    stream, formula, _ = PROPERTIES[name]
    check_query(spark, stream, paper.banned, formula, schema=SCHEMA, mode="complete", runs=2)


@pytest.mark.parametrize("name", PROPERTIES)
def test_without_state_it_breaks(counterexample, name):
    stream, formula, smallest = PROPERTIES[name]
    assert (
        counterexample(check_query, stream, paper.faulty_banned, formula, schema=SCHEMA) == smallest
    )
