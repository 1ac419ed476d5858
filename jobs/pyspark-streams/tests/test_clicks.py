from collections import Counter
from datetime import timedelta
from decimal import Decimal
from functools import partial

import pytest
from hypothesis import strategies as st
from sparkdtc.temporal import (
    always,
    batches,
    check_batch,
    check_query,
    event_times,
    for_each,
    next_,
    now,
    rows,
    streams,
    tuples,
    until,
)

from pipelines import clicks

USERS = st.sampled_from("abc")
EVENTS = "user string, at timestamp"


def events(late_seconds):
    return tuples(USERS, event_times(timedelta(seconds=10), timedelta(seconds=late_seconds)))


def second(event):
    return int(event.at.timestamp())


def windows_close_10_s_after_their_end(batch):
    def watermark(after):
        return max((second(click) - 10 for one in after for click in one.input), default=0)

    so_far = [*batch.earlier, batch]
    ends = [(second(click) // 10 * 10 + 10, one) for one in so_far for click in one.input]
    in_time = [end for end, one in ends if end > watermark(one.earlier)]
    closing = Counter(end for end in in_time if watermark(batch.earlier) < end <= watermark(so_far))
    return batch.output.same_rows(list(closing.items()))


LATE_CLICKS = streams.always(batches.between(0, 4, events(late_seconds=30)), 6)
WINDOWS_CLOSE = always(now(windows_close_10_s_after_their_end), 6)


def test_windows_close_as_the_watermark_passes_also_across_restarts(spark):
    subject = partial(clicks.per_window, patience="10 seconds")
    check_query(spark, LATE_CLICKS, subject, WINDOWS_CLOSE, schema=EVENTS, runs=3, restart_every=2)


def test_two_clicks_show_a_watermark_that_does_not_wait(counterexample):
    subject = partial(clicks.per_window, patience="0 seconds")
    stream = counterexample(check_query, LATE_CLICKS, subject, WINDOWS_CLOSE, schema=EVENTS)
    assert sum(map(len, stream)) == 2


def test_a_session_ends_after_three_batches_without_its_user(spark):
    pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")

    def ends(user):
        is_back = now(lambda batch: (user,) in batch.input.rows, f"{user} clicks")
        ended = now(lambda batch: batch.output.some_record(f"user = '{user}'"), f"{user} ends")
        return next_(until(~ended, is_back, 3) | (always(~ended, 2) & next_(next_(ended))))

    stream = streams.always(batches.between(1, 2, USERS), 4) + streams.always(batches.empty(), 3)
    formula = always(for_each(lambda batch: [row.user for row in batch.input], ends, "user"), 4)
    subject = partial(clicks.sessions, quiet_ms=2000)
    check_query(spark, stream, subject, formula, schema="user string", runs=1)


def each_user_has_come_out_once(batch):
    return sorted(batch.output_so_far()) == sorted(set(batch.input_so_far()))


VISITS = streams.always(batches.between(0, 2, USERS), 3)
ONLY_ONCE = always(now(each_user_has_come_out_once), 3)


def test_state_survives_a_restart(spark):
    options = {"schema": "user string", "runs": 3, "restart_every": 1}
    check_query(spark, VISITS, clicks.first_visits, ONLY_ONCE, **options)


def test_only_a_restart_shows_state_that_does_not_survive_one(spark, counterexample):
    arguments = (VISITS, clicks.faulty_first_visits, ONLY_ONCE)
    check_query(spark, *arguments, schema="user string", runs=3)
    [[before], [after]] = counterexample(
        check_query, *arguments, schema="user string", restart_every=1
    )
    assert before == after


def test_a_join_gives_each_pair_once_whichever_side_comes_first(spark):
    def all_pairs_so_far(batch):
        expected = [
            (click.user,)
            for view in batch.input_so_far("views")
            for click in batch.input_so_far("clicks")
            if view.user == click.user and 0 <= second(click) - second(view) <= 10
        ]
        return sorted(batch.output_so_far()) == sorted(expected)

    side = streams.always(batches.between(1, 3, events(late_seconds=20)), 4)
    check_query(
        spark,
        {"views": side, "clicks": side},
        clicks.after_view,
        always(now(all_pairs_so_far), 4),
        schema={"views": EVENTS, "clicks": EVENTS},
        runs=2,
    )


ORDER = "user string, price decimal(9, 2), tags array<string>, tax decimal(4, 2)"
ORDERS = batches.between(0, 10, rows(ORDER))
ALL_COUNTED = now(
    lambda batch: sum(row.orders for row in batch.output) == batch.input.count,
    "every order is counted",
)


def test_a_batch_job_counts_every_order(spark):
    check_batch(spark, ORDERS, clicks.spend_per_user, ALL_COUNTED, schema=ORDER)


def test_one_null_shows_a_count_that_skips_nulls(counterexample):
    subject = clicks.faulty_spend_per_user
    stream = counterexample(check_batch, ORDERS, subject, ALL_COUNTED, schema=ORDER)
    assert stream == [[("a", None, [], Decimal(0))]]
