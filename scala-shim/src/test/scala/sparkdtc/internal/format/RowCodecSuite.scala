package sparkdtc.internal.format

import java.nio.ByteBuffer

import org.apache.spark.SPARK_VERSION
import org.apache.spark.ml.linalg.{SQLDataTypes, Vectors}
import org.apache.spark.sql.catalyst.{CatalystTypeConverters, InternalRow}
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection
import org.apache.spark.sql.catalyst.util.{ArrayBasedMapData, GenericArrayData}
import org.apache.spark.sql.dtc.compat.SparkLine
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.{CalendarInterval, UTF8String}
import org.scalatest.funsuite.AnyFunSuite

class RowCodecSuite extends AnyFunSuite {
  private def text(value: String) = UTF8String.fromString(value)
  private def array(values: Any*) = new GenericArrayData(values.toArray)
  private def map(pairs: (Any, Any)*) =
    new ArrayBasedMapData(array(pairs.map(_._1): _*), array(pairs.map(_._2): _*))
  private def decimals(precision: Int, scale: Int, values: String*) =
    DecimalType(precision, scale) -> values.map(it => Decimal(BigDecimal(it), precision, scale))

  private val pair = StructType.fromDDL("a int, A string")
  private val vector = CatalystTypeConverters.createToCatalystConverter(SQLDataTypes.VectorType)
  private val nines = "9" * 20 + "." + "9" * 18

  private val columns: Seq[(DataType, Seq[Any])] = Seq(
    BooleanType -> Seq(true, false),
    ByteType -> Seq(Byte.MinValue, Byte.MaxValue),
    ShortType -> Seq(Short.MinValue, Short.MaxValue),
    IntegerType -> Seq(Int.MinValue, Int.MaxValue),
    LongType -> Seq(Long.MinValue, Long.MaxValue),
    FloatType -> Seq(0f, -0f, Float.NaN, Float.NegativeInfinity, Float.MinPositiveValue),
    DoubleType -> Seq(0.0, -0.0, Double.NaN, Double.PositiveInfinity, Double.MaxValue),
    decimals(5, 2, "-999.99", "0.00"),
    decimals(18, 0, "9" * 18, "-1"),
    decimals(19, 19, "0." + "9" * 19),
    decimals(38, 18, nines, s"-$nines", "0", "-0.000000000000000001"),
    StringType -> Seq(text(""), text("a\u0000\ud83d\ude00"), UTF8String.fromBytes(Array(-1, -64))),
    BinaryType -> Seq(Array[Byte](), Array[Byte](0, -1)),
    DateType -> Seq(-719162, -141430, 2932896),
    TimestampType -> Seq(-62135596800000000L, -12219724800000001L, 1636266600123456L),
    TimestampNTZType -> Seq(-62135596800000000L, 1L),
    YearMonthIntervalType() -> Seq(-13),
    DayTimeIntervalType() -> Seq(Long.MinValue),
    CalendarIntervalType -> Seq(new CalendarInterval(-1, 2, -3L)),
    NullType -> Seq(),
    SQLDataTypes.VectorType ->
      Seq(Vectors.dense(1.0, -0.0), Vectors.sparse(9, Seq(3 -> 1.0))).map(vector),
    pair -> Seq(InternalRow(null, null), InternalRow(1, text(""))),
    MapType(pair, StringType) ->
      Seq(map(), map(InternalRow(2, null) -> null, InternalRow(1, text("k")) -> text("v")))
  ) ++ Option.unless(SPARK_VERSION.startsWith("3."))(sinceSpark4).toSeq.flatten

  private def sinceSpark4: Seq[(DataType, Seq[Any])] = Seq(
    DataType.fromDDL("string collate utf8_lcase") -> Seq(text("a"), text("A")),
    DataType.fromDDL("variant") -> Seq(SparkLine.Variant(Array[Byte](12, 1), Array[Byte](1, 0, 0)))
  )

  /** The bytes that Spark itself would make of the rows. */
  private def bits(schema: StructType, rows: Seq[InternalRow]): Seq[ByteBuffer] = rows.map { row =>
    ByteBuffer.wrap(UnsafeProjection.create(schema)(row).copy().getBytes)
  }

  /** Every type at the top, in an array, in an array of arrays, and as a map's value. */
  private val schema = StructType(columns.flatMap { case (kind, _) =>
    Seq(kind, ArrayType(kind), ArrayType(ArrayType(kind)), MapType(IntegerType, kind))
      .map(StructField("same name", _))
  })

  private val rows = InternalRow.fromSeq(schema.map(_ => null)) +: (0 to 5).map { index =>
    InternalRow.fromSeq(columns.flatMap { case (_, values) =>
      val value = values.lift(index).orNull
      val some = array((values :+ null).take(index): _*)
      Seq(value, some, array(some, null, array()), map(2 -> value, 1 -> null))
    })
  }

  for (format <- RoundTrip.Formats) {
    test(s"$format keeps the bytes of every type, with nulls and empties at every depth") {
      val codec = RoundTrip.rows(schema, format)
      val toUnsafe = UnsafeProjection.create(schema)
      assert(bits(schema, RoundTrip(codec, rows)) == bits(schema, rows))
      // One projection overwrites one buffer, as Spark's operators do.
      assert(
        bits(schema, RoundTrip.lazily[InternalRow](codec, rows.iterator.map(toUnsafe))) == bits(
          schema,
          rows
        )
      )
    }

    test(s"$format keeps a null in a column that claims to have none") {
      val codec = RoundTrip.rows(new StructType().add("n", IntegerType, nullable = false), format)
      assert(RoundTrip(codec, Seq(InternalRow(null))).map(_.isNullAt(0)) == Seq(true))
    }

    test(s"$format keeps the order of rows that fill several blocks") {
      val codec = RoundTrip.rows(StructType.fromDDL("n long, s string"), format)
      val many = Iterator.range(0, 60000).map(n => InternalRow(n.toLong, text(s"$n " * 8)))
      assert(RoundTrip.lazily(codec, many).map(_.getLong(0)) == (0L until 60000L))
    }
  }

  private val noColumns = new StructType()
  private val emptyStruct = new StructType().add("s", noColumns)

  for (format <- Seq("java", "kryo", "avro"))
    test(s"$format keeps rows with no columns, and an empty struct apart from null") {
      assert(RoundTrip(RoundTrip.rows(noColumns, format), Seq.fill(3)(InternalRow())).size == 3)
      val both = Seq(InternalRow(InternalRow()), InternalRow(null))
      val read = RoundTrip(RoundTrip.rows(emptyStruct, format), both)
      assert(read.map(_.isNullAt(0)) == Seq(false, true))
    }

  test("parquet gives a reason for a struct with no fields") {
    for (columns <- Seq(noColumns, emptyStruct))
      assert(
        Codecs.forRows(columns, Some("parquet")) == Left(
          "the parquet format cannot keep a row or struct that has no fields; " +
            "try the automatic format"
        )
      )
  }

  test("the automatic format is parquet, then avro, then kryo") {
    val unknown = new StructType().add("o", ObjectType(classOf[String]))
    val chosen = Seq(schema, emptyStruct, unknown).map(Codecs.forRows(_, None).map(_.format))
    assert(chosen == Seq("parquet", "avro", "kryo").map(Right(_)))
  }
}
