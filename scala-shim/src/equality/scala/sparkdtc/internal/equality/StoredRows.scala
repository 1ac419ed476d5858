package sparkdtc.internal.equality

import org.apache.spark.sql.Dataset
import org.apache.spark.sql.catalyst.{CatalystTypeConverters, InternalRow}
import org.apache.spark.sql.catalyst.util.{ArrayData, MapData}
import org.apache.spark.sql.execution.LocalTableScanExec
import org.apache.spark.sql.types.{Decimal => _, _}

import sparkdtc.internal.equality.Value._

/** Reads Spark's internal rows, before any conversion to `Row` can lose something. */
private object StoredRows {

  def of(frame: Dataset[_], shape: Shape, side: Side): Rows =
    if (RemoteRows.isRemote(frame)) Rows.Local(RemoteRows.of(frame).map(reader(shape, side)))
    else planned(frame, shape, side)

  private def planned(frame: Dataset[_], shape: Shape, side: Side): Rows = {
    // A query of our own, since the caller's may hold the stages of an earlier action.
    val query = frame.select("*").queryExecution
    // Before the plan is looked at, so that checkpoint marks see an action.
    val stored = query.toRdd
    query.executedPlan match {
      case local: LocalTableScanExec => Rows.Local(local.rows.map(reader(shape, side)).toVector)
      case _ => Rows.Spread(stored.mapPartitions(rows => rows.map(reader(shape, side))))
    }
  }

  def reader(shape: Shape, side: Side): Any => Value = {
    val read = present(shape, side)
    stored => if (stored == null) Null else read(stored)
  }

  private def present(shape: Shape, side: Side): Any => Value = {
    val readers = shape.members.map(member => reader(member.shape, side))
    val types = shape.members.map(_.shape.typeOf(side))
    def items(array: ArrayData, member: Int) = Vector.tabulate(array.numElements()) { index =>
      if (array.isNullAt(index)) Null else readers(member)(array.get(index, types(member)))
    }
    shape.typeOf(side) match {
      case _: StructType =>
        val indices = shape.members.map(_.indexOf(side)).toArray
        stored => {
          val row = stored.asInstanceOf[InternalRow]
          val values = Vector.tabulate(indices.length) { i =>
            if (row.isNullAt(indices(i))) Null else readers(i)(row.get(indices(i), types(i)))
          }
          Struct(values, shape.names)
        }
      case _: ArrayType => stored => Items(items(stored.asInstanceOf[ArrayData], 0))
      case _: MapType =>
        stored => {
          val map = stored.asInstanceOf[MapData]
          entries(items(map.keyArray(), 0).zip(items(map.valueArray(), 1)))
        }
      case leaf => ofLeaf(leaf)
    }
  }

  private def ofLeaf(leaf: DataType): Any => Value = {
    val objects = new Objects(Nil)
    def long(stored: Any) = stored.asInstanceOf[java.lang.Number].longValue
    (leaf, Types.family(leaf)) match {
      case (DateType, _) => stored => Time(Time.Date, BigInt(long(stored)))
      case (TimestampType, _) => stored => Time.ofMicros(Time.Instant, long(stored))
      // By name, because Spark 3.3 keeps the type private.
      case (kind, _) if kind.typeName == "timestamp_ntz" =>
        stored => Time.ofMicros(Time.WallClock, long(stored))
      case (_: DayTimeIntervalType, _)   => stored => Time.ofMicros(Time.Span, long(stored))
      case (_: YearMonthIntervalType, _) => stored => Time(Time.Months, BigInt(long(stored)))
      case (_, "time")                   => stored => Time(Time.OfDay, BigInt(long(stored)))
      case (_, "timestamp")              => withNanos(Time.Instant, _)
      case (_, "timestamp_ntz")          => withNanos(Time.WallClock, _)
      case (_, "geometry" | "geography") =>
        CatalystTypeConverters.createToScalaConverter(leaf).andThen(objects.read)
      case _ => objects.read
    }
  }

  /** By reflection, because only the newest Spark has timestamps with nanoseconds. */
  private def withNanos(kind: Int, stored: Any): Value = {
    def part(name: String) = stored.getClass.getField(name).getLong(stored)
    Time(kind, BigInt(part("epochMicros")) * 1000 + part("nanosWithinMicro"))
  }
}
