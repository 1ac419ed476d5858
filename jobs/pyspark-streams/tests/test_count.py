from hypothesis import strategies as st
from sparkdtc.temporal import always, batches, check_query, now, streams

from pipelines import paper

STREAMS = streams.always(batches.of_n(50, st.floats()), 20)
QUERY = {"schema": "value double", "mode": "update"}


def output_is_the_inputs_size(batch):
    return batch.output.rows == [(batch.input.count,)]


FORMULA = always(now(output_is_the_inputs_size), 20)


def test_each_batch_is_counted(spark):
    check_query(spark, STREAMS, paper.count, FORMULA, runs=3, **QUERY)


def test_counting_one_less_fails_at_once(counterexample):
    assert counterexample(check_query, STREAMS, paper.faulty_count, FORMULA, **QUERY) == [
        [0.0] * 50
    ]
