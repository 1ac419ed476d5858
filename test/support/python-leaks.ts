const WIDE = `import functools, pytest
from pyspark.sql import SparkSession

@pytest.fixture(scope="session")
def spark():
    spark = SparkSession.builder.master("local[2]").config("spark.sql.shuffle.partitions", "1").getOrCreate()
    spark.conf.set("spark.sql.session.timeZone", "Asia/Tokyo")
    spark.range(1).createTempView("base")
    yield spark
    spark.stop()

@pytest.fixture(scope="session")
def late(spark):
    spark.range(1).createTempView("late")

@pytest.fixture
def once(spark):
    make_once(spark)

@functools.cache
def make_once(spark):
    spark.range(1).createTempView("made_once")
`;

const LEAKING = `import pytest

@pytest.fixture(scope="module")
def own(spark):
    spark.range(1).createTempView("of_the_file")

def test_leaks(spark, own, once):
    spark.conf.set("spark.sql.caseSensitive", "true")
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    rows = spark.range(2).cache()
    rows.createOrReplaceTempView("base")
    rows.createGlobalTempView("everywhere")
    rows.write.format("json").saveAsTable("kept")
    spark.udf.register("left_behind", lambda: 1)
    spark.readStream.format("rate").load().writeStream.format("noop").queryName("ticks").start()
    spark.sql("CREATE DATABASE other")
    spark.catalog.setCurrentDatabase("other")

def test_keeps_its_files_state(spark, late):
    assert spark.catalog.tableExists("of_the_file") and spark.table("base").count() == 2
`;

const CLEAN = `def test_finds_no_leak(spark):
    catalog = spark.catalog
    assert spark.conf.get("spark.sql.caseSensitive") == "false"
    assert catalog.currentDatabase() == "default" and not catalog.databaseExists("other")
    assert not any(map(catalog.tableExists, ["of_the_file", "global_temp.everywhere", "kept"]))
    assert not catalog.functionExists("left_behind") and not spark.streams.active
    assert not spark.range(2).storageLevel.useMemory

def test_finds_what_session_fixtures_made(spark, late):
    assert spark.conf.get("spark.sql.session.timeZone") == "Asia/Tokyo"
    assert spark.table("base").count() == 1 and spark.catalog.tableExists("late")

def test_finds_what_is_made_once(spark, once):
    assert spark.table("made_once").count() == 1
`;

/** The first file leaves all that it can in a session that the second shares. */
export const LEAKY_FILES = { "conftest.py": WIDE, "test_a.py": LEAKING, "test_b.py": CLEAN };
