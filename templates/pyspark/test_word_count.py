import sparkdtc  # also adds dtCheckpoint to DataFrame and RDD

from word_count import count_words


def test_counts_each_word_whatever_its_case(spark):
    lines = spark.createDataFrame([("To be, or not to be",), ("that is the question",)], ["value"])

    # Computed on the first run, and restored until the code or the input above changes.
    counts = count_words(lines).dtCheckpoint(name="counts")

    sparkdtc.assert_equal(counts.where("count > 1"), [("to", 2), ("be", 2)])
