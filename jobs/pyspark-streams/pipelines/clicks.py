"""Event time, state and joins."""

import importlib
import uuid
from collections.abc import Iterable, Iterator
from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql import functions as F


def per_window(clicks: DataFrame, patience: str) -> DataFrame:
    """For append mode: the second at which each 10-second window ends, and its clicks."""
    windows = clicks.withWatermark("at", patience).groupBy(F.window("at", "10 seconds")).count()
    return windows.select(F.unix_seconds("window.end").alias("end"), "count")


def sessions(clicks: DataFrame, quiet_ms: int) -> DataFrame:
    """A session ends when its user has been away for over `quiet_ms` of processing time."""

    def follow(key: Any, batches: Iterable[Any], state: Any) -> Iterator[Any]:
        (so_far,) = state.getOption or (0,)
        if state.hasTimedOut:
            state.remove()
            yield importlib.import_module("pandas").DataFrame({"user": key, "clicks": [so_far]})
        else:
            state.update((so_far + sum(map(len, batches)),))
            state.setTimeoutDuration(quiet_ms)

    return clicks.groupBy("user").applyInPandasWithState(
        follow, "user string, clicks long", "clicks long", "append", "ProcessingTimeTimeout"
    )


def first_visits(clicks: DataFrame) -> DataFrame:
    return clicks.select("user").dropDuplicates()


def faulty_first_visits(clicks: DataFrame) -> DataFrame:
    """Its state is keyed by something that a restart changes."""
    keys = clicks.select(F.concat("user", F.lit(f"/{uuid.uuid4()}")).alias("key"))
    return keys.dropDuplicates().select(F.substring_index("key", "/", 1).alias("user"))


def after_view(views: DataFrame, clicks: DataFrame) -> DataFrame:
    """The user of each click, once for every view of theirs in the 10 seconds before it."""
    v = views.withWatermark("at", "1 minute").alias("v")
    c = clicks.withWatermark("at", "1 minute").alias("c")
    is_soon_after = "v.user = c.user AND c.at >= v.at AND c.at <= v.at + INTERVAL 10 SECONDS"
    return v.join(c, F.expr(is_soon_after)).select("c.user")


def spend_per_user(orders: DataFrame) -> DataFrame:
    """An ordinary batch job."""
    return orders.groupBy("user").agg(F.sum("price").alias("spend"), F.count("*").alias("orders"))


def faulty_spend_per_user(orders: DataFrame) -> DataFrame:
    """`count` of a column skips nulls."""
    counts = F.count("price").alias("orders")
    return orders.groupBy("user").agg(F.sum("price").alias("spend"), counts)
