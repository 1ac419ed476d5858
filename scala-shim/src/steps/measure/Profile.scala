package org.apache.spark.sql.dtc.steps

import java.util.SplittableRandom

import scala.collection.mutable

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.UnsafeRow
import org.apache.spark.sql.types._

/** The count, range, mean and spread of a column's finite values. */
private final class Moments extends Serializable {
  var count: Long = 0
  var min: Double = Double.PositiveInfinity
  var max: Double = Double.NegativeInfinity
  var mean: Double = 0
  private var squares = 0.0

  def add(value: Double): Unit = include(1, value, 0, value, value)

  def merge(other: Moments): Unit =
    if (other.count > 0) include(other.count, other.mean, other.squares, other.min, other.max)

  def stddev: Option[Double] = Some(math.sqrt(squares / (count - 1))).filter(_ => count > 1)

  private def include(n: Long, centre: Double, spread: Double, low: Double, high: Double): Unit = {
    val (gap, total) = (centre - mean, count + n)
    squares += spread + gap * gap * count / total * n
    mean += gap * n / total
    count = total
    min = math.min(min, low)
    max = math.max(max, high)
  }
}

/** All that one pass learns of some rows, in memory that does not grow with them.
  *
  * Each row draws a lot between 0 and 1, and is kept while that is under `rate`, which falls
  * whenever too many are. So `kept` is all the rows, or else a simple random sample of them.
  *
  * @param hasUnits
  *   whether a further, last column names the sampling unit that each row came from
  */
private final class Profile(types: Array[DataType], hasUnits: Boolean, room: Profile.Room)
    extends Serializable {
  import Profile._

  var rows: Long = 0
  val nulls: Array[Long] = new Array(types.length)
  val nans: Array[Long] = new Array(types.length)
  val moments: Array[Moments] = Array.fill(types.length)(new Moments)

  /** For each unit, the nulls in each column and then the rows. */
  val units: mutable.Map[Long, Array[Long]] = mutable.HashMap.empty

  private var kept = mutable.ArrayBuffer.empty[Kept]
  private var first = Vector.empty[Kept]
  private var keptBytes = 0L
  private var rate = 1.0

  def isWhole: Boolean = rate == 1.0

  /** With what the JVM adds to each row and unit. */
  def heldBytes: Long = keptBytes + 100L * kept.size + (80L + 8 * types.length) * units.size

  /** In their order. */
  lazy val held: Vector[InternalRow] = kept.sortBy(_.partition).map(_.row).toVector

  def head: Seq[InternalRow] = if (isWhole) held.take(ShownRows) else first.map(_.row)

  def draw(count: Int): Seq[InternalRow] = kept.sortBy(_.lot).take(count).map(_.row).toVector

  def read(
      all: Iterator[InternalRow],
      partition: Int,
      seed: Long,
      own: InternalRow => InternalRow
  ): this.type = {
    val lots = new SplittableRandom(new SplittableRandom(seed).nextLong() + partition).split()
    all.foreach { row =>
      count(row)
      val lot = lots.nextDouble()
      if (lot < rate || first.size < ShownRows) {
        val one = Kept(lot, partition, own(row))
        if (first.size < ShownRows) first :+= one
        keep(one)
      }
    }
    this
  }

  def merge(other: Profile): Unit = {
    rows += other.rows
    types.indices.foreach { column =>
      nulls(column) += other.nulls(column)
      nans(column) += other.nans(column)
      moments(column).merge(other.moments(column))
    }
    other.units.foreach { case (unit, counts) =>
      val sums = countsOf(unit)
      sums.indices.foreach(at => sums(at) += counts(at))
    }
    first = (first ++ other.first).sortBy(_.partition).take(ShownRows)
    if (other.rate < rate) thin(other.rate)
    other.kept.foreach(keep)
  }

  private def countsOf(unit: Long): Array[Long] =
    units.getOrElseUpdate(unit, new Array[Long](types.length + 1))

  private def count(row: InternalRow): Unit = {
    val ofUnit = if (hasUnits) countsOf(row.getLong(types.length)) else null
    rows += 1
    if (hasUnits) ofUnit(types.length) += 1
    var column = 0
    while (column < types.length) {
      if (row.isNullAt(column)) {
        nulls(column) += 1
        if (hasUnits) ofUnit(column) += 1
      } else if (types(column).isInstanceOf[NumericType]) {
        val value = number(row, column, types(column))
        if (value.isNaN) nans(column) += 1
        else if (!value.isInfinite) moments(column).add(value)
      }
      column += 1
    }
  }

  private def keep(one: Kept): Unit = if (one.lot < rate) {
    kept += one
    keptBytes += one.bytes
    while (kept.size > room.rows || keptBytes > room.bytes) thin(rate / 2)
  }

  private def thin(to: Double): Unit = {
    rate = to
    kept = kept.filter(_.lot < to)
    keptBytes = kept.map(_.bytes).sum
  }
}

private object Profile {
  val ShownRows: Int = 10

  final case class Room(rows: Int, bytes: Long)

  final case class Kept(lot: Double, partition: Int, row: InternalRow) {
    def bytes: Long = row match {
      case unsafe: UnsafeRow => unsafe.getSizeInBytes.toLong
      case _                 => 16L * row.numFields
    }
  }

  def number(row: InternalRow, column: Int, dataType: DataType): Double = dataType match {
    case IntegerType    => row.getInt(column).toDouble
    case LongType       => row.getLong(column).toDouble
    case DoubleType     => row.getDouble(column)
    case FloatType      => row.getFloat(column).toDouble
    case ShortType      => row.getShort(column).toDouble
    case ByteType       => row.getByte(column).toDouble
    case d: DecimalType => row.getDecimal(column, d.precision, d.scale).toDouble
    case _              => Double.NaN
  }
}
