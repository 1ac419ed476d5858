package sparkdtc.internal.store

import java.nio.file.{Files, Path, Paths}

import org.apache.commons.io.FileUtils
import org.apache.spark.SparkContext
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection
import org.apache.spark.sql.types.StructType
import org.scalatest.Assertions._

import sparkdtc.internal.format.{Codec, RoundTrip}

/** The store in test/vectors/store, which the Scala and the TypeScript readers are both held to.
  * `main` writes one like it into the folder that it is given.
  */
object StoreVectors {
  private val SigningKey = Some("vector-key")
  private val Words = Seq("the" -> 34725, "caf\u00e9" -> 2, (null, 0))

  private val Query = """
    select true flag, -128Y tiny, 32767S small, -2147483648 whole, 9223372036854775807L big,
      1.5F single, -0.0D double, -999.99BD money,
      99999999999999999999.999999999999999999BD wide, 'café' `a.b c`, X'00ff' bytes,
      date'1500-03-01' day, timestamp'2021-11-07 06:30:00.123456Z' moment,
      timestamp_ntz'2021-11-07 01:30:00.000001' wall, interval '1-2' year to month months,
      interval '1 00:00:01' day to second span, make_interval(1, 2, 0, 3, 0, 0, 4) calendar,
      array(1, null) list, map(2, 'two', 1, null) lookup,
      named_struct('x', 1, 'X', array(named_struct('y', ''))) nested,
      parse_json('{"a":1}') variant, null void"""

  /** The digit that a key repeats: 1 to 4 for the Dataset, 5 to 8 for the RDD. */
  private def key(isRdd: Boolean, format: String): String =
    (RoundTrip.Formats.indexOf(format) + (if (isRdd) 5 else 1)).toString * 16

  /** One row with a value of every type, and one of nulls. */
  private def table(sc: SparkContext): (StructType, Seq[InternalRow]) = {
    val frame = SparkSession.builder().master(sc.master).getOrCreate().sql(Query)
    val schema = StructType(frame.schema.map(_.copy(nullable = true)))
    val values = frame.queryExecution.executedPlan.executeCollect().toSeq
    (schema, values :+ InternalRow.fromSeq(schema.map(_ => null)))
  }

  def main(arguments: Array[String]): Unit = {
    val sc = SparkSession.builder().master("local").getOrCreate().sparkContext
    val store = new Store(arguments(0), sc, SigningKey)
    val (schema, rows) = table(sc)
    for (format <- RoundTrip.Formats) {
      def save[T](
          isRdd: Boolean,
          codec: Codec[T],
          write: (Staging, Codec[T]) => Seq[Part]
      ): Unit = {
        val staging = store.begin(key(isRdd, format))
        val entry = StoreFixture.entry(key(isRdd, format), staging, format, write(staging, codec))
        staging.publish(
          if (isRdd) entry.copy(name = s"words-$format")
          else entry.copy(name = s"types-$format", kind = "dataset")
        )
      }
      save[InternalRow](false, RoundTrip.rows(schema, format), _.writeLocal(rows.iterator, _))
      save[Any](true, RoundTrip.objects(format), _.write(sc.parallelize[Any](Words, 4), _))
    }
    sc.stop()
  }

  def check(sc: SparkContext): Unit = {
    // A lookup marks what it finds as used.
    val copy = Files.createTempDirectory("dtc-vectors").toFile
    try {
      FileUtils.copyDirectory(location.toFile, copy)
      val store = new Store(copy.toString, sc, SigningKey)
      val (schema, rows) = table(sc)
      val toUnsafe = UnsafeProjection.create(schema)
      def bytes(row: InternalRow): Seq[Byte] = toUnsafe(row).getBytes.toVector
      def entry(isRdd: Boolean, format: String): Entry = store.lookup(key(isRdd, format)) match {
        case Lookup.Found(entry) => entry
        case other               => fail(s"$format: $other")
      }
      for (format <- RoundTrip.Formats) {
        val types = entry(isRdd = false, format)
        assert(types.schema.contains(schema))
        assert(
          store.readLocal(types, RoundTrip.rows(schema, format)).map(bytes).toSeq == rows.map(bytes)
        )
        assert(
          store.readLocal(entry(isRdd = true, format), RoundTrip.objects(format)).toSeq == Words
        )
      }
    } finally FileUtils.deleteDirectory(copy)
  }

  private def location: Path =
    Paths.get(sys.env.getOrElse("HARNESS_TEST_REPOSITORY", ""), "test", "vectors", "store")
}
