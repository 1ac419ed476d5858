import gzip
import os
import string
from collections import Counter
from pathlib import Path

import pytest
import sparkdtc

from wordcount import counts
from wordcount.corpus import Corpus

CORPUS = Corpus(seed=1)
TEXT_FILE = os.environ.get("TEXT_FILE")


@pytest.fixture(scope="module", params=["generated", "TEXT_FILE"] if TEXT_FILE else ["generated"])
def source(request):
    return request.param


@pytest.fixture(scope="module")
def expected(sc, source):
    """The same counts in plain Python, without regular expressions."""
    if source == "generated":
        chapters = map(CORPUS.chapter, range(CORPUS.chapters))
        text = " ".join(line for chapter in chapters for line in chapter).encode()
    else:
        # On a cluster the file is on HDFS or S3, which only Spark can open.
        is_uri = "://" in TEXT_FILE
        text = sc.binaryFiles(TEXT_FILE).first()[1] if is_uri else Path(TEXT_FILE).read_bytes()
        text = gzip.decompress(text) if TEXT_FILE.endswith(".gz") else text
    letters = bytes(byte if chr(byte) in string.ascii_letters else 32 for byte in range(256))
    return sorted(Counter(text.translate(letters).decode().lower().split()).items())


def test_a_word_is_a_run_of_letters_in_lower_case():
    assert counts.words("Don't PANIC: 42 cafés") == ["don", "t", "panic", "caf", "s"]


def test_an_rdd_counts_words(sc, source, expected):
    lines = CORPUS.lines(sc) if source == "generated" else sc.textFile(TEXT_FILE)
    sparkdtc.assert_equal(counts.of_rdd(lines).dtCheckpoint(name="rdd-counts"), expected)
    print(f"RDD, {source}: {counts.summary(expected)}")


def test_a_dataframe_counts_words(spark, sc, source, expected):
    if source == "generated":
        lines = spark.createDataFrame(CORPUS.lines(sc), "string")
    else:
        lines = spark.read.text(TEXT_FILE)
    frame = counts.of_dataframe(lines).dtCheckpoint(name="dataframe-counts")
    sparkdtc.assert_equal(frame, expected)
    print(f"DataFrame, {source}: {counts.summary(expected)}")
