"""TRANSMUT-Spark's WordCount and NasaApacheWebLogsAnalysis, and two set operations in a row."""

from operator import add

from pyspark import RDD


def word_count(lines: RDD[str]) -> RDD[tuple[str, int]]:
    return lines.flatMap(lambda line: line.split(" ")).map(lambda word: (word, 1)).reduceByKey(add)


def host_of(line: str) -> str:
    return line.split("\t")[0]


def same_hosts(july: RDD[str], august: RDD[str]) -> RDD[str]:
    return july.map(host_of).intersection(august.map(host_of)).filter(lambda host: host != "host")


def is_header(line: str) -> bool:
    return line.startswith("host") and "bytes" in line


def all_lines(july: RDD[str], august: RDD[str]) -> RDD[str]:
    return july.union(august).distinct().filter(lambda line: not is_header(line))


def welcome_hosts(known: RDD[str], new: RDD[str], banned: RDD[str]) -> RDD[str]:
    return known.union(new).subtract(banned)
