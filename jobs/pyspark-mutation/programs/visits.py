"""TRANSMUT-Spark's ScanQuery, AggregationQuery and JoinQuery, on the fields that they read."""

from collections.abc import Iterable
from typing import NamedTuple

from pyspark import RDD


class Ranking(NamedTuple):
    url: str
    rank: int


class Visit(NamedTuple):
    ip: str
    url: str
    date: str
    revenue: float


def parse_ranking(line: str) -> Ranking:
    fields = line.split(",")
    return Ranking(fields[0], int(fields[1]))


def parse_visit(line: str) -> Visit:
    ip, url, date, revenue, *_ = line.split(",")
    return Visit(ip, url, date, float(revenue))


def scan(rankings: RDD[str]) -> RDD[tuple[str, int]]:
    return (
        rankings.map(parse_ranking)
        .filter(lambda ranking: ranking.rank > 300)
        .map(lambda ranking: (ranking.url, ranking.rank))
    )


def revenue_by_network(visits: RDD[str]) -> RDD[tuple[str, float]]:
    pairs = visits.map(parse_visit).map(lambda visit: (visit.ip[:7], visit.revenue))
    return pairs.reduceByKey(lambda a, b: a + b)


def totals(pairs: Iterable[tuple[float, int]]) -> tuple[float, int]:
    revenues, ranks = zip(*pairs)
    return sum(revenues), sum(ranks) // len(ranks)


def best_visitors(rankings: RDD[str], visits: RDD[str]) -> RDD[tuple[str, tuple[float, int]]]:
    """Each visitor's total revenue and mean rank in the first quarter of 1980, the best first."""
    by_url = (
        visits.map(parse_visit)
        .filter(lambda visit: "1980-01-01" < visit.date < "1980-04-01")
        .keyBy(lambda visit: visit.url)
    )
    return (
        rankings.map(parse_ranking)
        .keyBy(lambda ranking: ranking.url)
        .join(by_url)
        .values()
        .map(lambda pair: (pair[1].ip, (pair[1].revenue, pair[0].rank)))
        .groupByKey()
        .mapValues(totals)
        .sortBy(lambda row: row[1][0], ascending=False)
    )
