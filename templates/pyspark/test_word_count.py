import sparkdtc  # noqa: F401 (adds dtCheckpoint to DataFrame and RDD)

from word_count import count_words


def test_counts_each_word_whatever_its_case(spark):
    lines = spark.createDataFrame([("To be, or not to be",), ("that is the question",)], ["value"])

    # Computed on the first run, and restored until the code or the input above changes.
    counts = count_words(lines).dtCheckpoint(name="counts")

    assert dict(counts.where("count > 1").collect()) == {"to": 2, "be": 2}
