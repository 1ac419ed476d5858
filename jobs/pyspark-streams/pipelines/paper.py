"""The subjects of sscheck, the tool of Riesco and Rodríguez-Hortalá, in Structured Streaming."""

from pyspark.sql import DataFrame
from pyspark.sql import functions as F


def count(values: DataFrame) -> DataFrame:
    """For update mode. A query knows a batch by its timestamp."""
    return values.withColumn("batch", F.current_timestamp()).groupBy("batch").count().drop("batch")


def faulty_count(values: DataFrame) -> DataFrame:
    return count(values).select((F.col("count") - 1).alias("count"))


def banned(visits: DataFrame) -> DataFrame:
    """For complete mode: in every batch, each user who has ever misbehaved."""
    return visits.where("NOT behaved").groupBy("id").count().select("id")


def faulty_banned(visits: DataFrame) -> DataFrame:
    return visits.select("id")


def tags(tweets: DataFrame) -> DataFrame:
    words = tweets.select(F.explode(F.split("text", r"\s+")).alias("tag"))
    return words.where(F.col("tag").startswith("#"))


def tag_counts(tweets: DataFrame, seconds: int) -> DataFrame:
    """For complete mode, over the last `seconds` of processing time. Older tags stay, at 0."""
    now = F.unix_seconds(F.current_timestamp())
    seen = (
        tags(tweets).withColumn("at", now).groupBy("tag").agg(F.collect_list("at").alias("times"))
    )
    return seen.select("tag", F.size(F.filter("times", lambda at: at > now - seconds)).alias("n"))


def top_tag(tweets: DataFrame, seconds: int) -> DataFrame:
    return tag_counts(tweets, seconds).orderBy(F.desc("n")).limit(1).select("tag")
