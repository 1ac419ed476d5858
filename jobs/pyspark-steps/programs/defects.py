"""The paper's six benchmark programs, and CSV files of defect metrics for them."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

BUGS = "postReleaseBugs"
CLASSES = f"classname string, numberOfLinesOfCode int, {BUGS} int, criticalBugs int, majorBugs int"
LANGUAGES = f"{BUGS} int, Language string"
_BYTES_PER_ROW = 80


def write(spark: SparkSession, folder: Path, size: int, seed: int = 1) -> None:
    """About `size` bytes. One row in ten repeats a class, and one class in ten has no bug count."""
    rows = size // _BYTES_PER_ROW
    repeated = F.pmod(F.xxhash64("id", F.lit(seed)), F.lit(rows))
    number = F.when(F.col("id") % 10 == 0, repeated).otherwise(F.col("id"))

    def draw(name: str, below: int) -> Column:
        return F.pmod(F.xxhash64("number", F.lit(name), F.lit(seed)), F.lit(below))

    name = F.concat(
        F.lit("org::eclipse::jdt::internal::compiler::part"),
        draw("part", 100),
        F.lit("::GeneratedClass"),
        F.col("number"),
    )
    bugs = F.when(draw("known", 10) > 0, F.greatest(draw("bugs", 40) - 10, F.lit(0)))
    classes = spark.range(rows).select(number.alias("number"))
    classes.select(name, draw("lines", 5000), bugs, draw("critical", 3), draw("major", 6)).toDF(
        *(column.split()[0] for column in CLASSES.split(", "))
    ).write.csv(str(folder / "classes"), header=True, mode="overwrite")
    names = ["Java", "Python", "Scala"]
    lines = [f"{BUGS},Language", *(f"{count},{names[count % 3]}" for count in range(25))]
    (folder / "languages.csv").write_text("\n".join(lines) + "\n")


def read(spark: SparkSession, folder: Path) -> tuple[DataFrame, DataFrame]:
    return (
        spark.read.csv(str(folder / "classes"), CLASSES, header=True),
        spark.read.csv(str(folder / "languages.csv"), LANGUAGES, header=True),
    )


def p1(classes: DataFrame, _: DataFrame) -> DataFrame:
    buggy = classes.dropna(subset=[BUGS]).filter(F.col(BUGS) > 0)
    return buggy.withColumn("logBugs", F.log(BUGS))


def p2(classes: DataFrame, _: DataFrame) -> DataFrame:
    return classes.drop("criticalBugs").distinct()


def p3(classes: DataFrame, languages: DataFrame) -> DataFrame:
    return classes.drop("criticalBugs", "majorBugs").dropna().join(languages, BUGS)


def p4(classes: DataFrame, _: DataFrame) -> DataFrame:
    return classes.drop("classname").fillna(0, [BUGS]).filter(F.col(BUGS) == 0)


def p5(classes: DataFrame, _: DataFrame) -> DataFrame:
    return classes.dropDuplicates().sort(F.desc("numberOfLinesOfCode"))


def p6(classes: DataFrame, languages: DataFrame) -> DataFrame:
    return classes.join(languages, BUGS).filter(F.col("Language") == "Python")


PROGRAMS: list[Callable[[DataFrame, DataFrame], DataFrame]] = [p1, p2, p3, p4, p5, p6]
