package org.apache.spark.sql.dtc.generate.sql

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.types._
import org.json4s._

/** A window function, over the sorted rows of one partition. Spark's own operator has no entry that
  * all its releases share.
  */
private[sql] final class WindowColumn(
    @transient val detail: JValue,
    private val compute: (Vector[InternalRow], Ordering[Any]) => Seq[Any]
) extends Serializable

private[sql] object WindowColumn {
  private type Compute = (Vector[InternalRow], Ordering[Any]) => Seq[Any]

  def apply(
      call: WindowExpression,
      operands: Seq[Slot],
      orderPositions: Seq[Int],
      summary: () => Summary
  ): WindowColumn = call.windowFunction match {
    case shift: FrameLessOffsetWindowFunction =>
      val by = number(shift.offset).toInt
      val (value, default) = (operands.head, operands.last)
      val detail = JObject(
        "shift" -> Ir.int(by),
        "at" -> Ir.int(value.at),
        "otherwise" -> Ir.int(default.at),
        "skipsNulls" -> JBool(shift.ignoreNulls)
      )
      new WindowColumn(detail, shifting(by, read(value), read(default), shift.ignoreNulls))
    case _ =>
      val frame = call.windowSpec.frameSpecification.asInstanceOf[SpecifiedWindowFrame]
      def bound(written: Expression) = written match {
        case UnboundedPreceding | UnboundedFollowing => None
        case CurrentRow                              => Some(0.0)
        case offset                                  => Some(number(offset))
      }
      val (from, to) = (bound(frame.lower), bound(frame.upper))
      val isRange = frame.frameType == RangeFrame
      val measure = if (isRange && (from ++ to).exists(_ != 0)) {
        val order = call.windowSpec.orderSpec.head
        val isCounted = frame.children.forall(_.dataType match {
          case _: DayTimeIntervalType                          => order.dataType != DateType
          case _: YearMonthIntervalType | CalendarIntervalType => false
          case _                                               => true
        })
        if (!isCounted) throw new NoModel("a window's range in months, or in hours of a date")
        Some(BoundReference(orderPositions.head, order.dataType, true) -> order.isAscending)
      } else None
      val sum = summary()
      def json(end: Option[Double]) = end.fold[JValue](JNull)(JDouble(_))
      val detail =
        JObject(
          "of" -> sum.detail,
          "isRange" -> JBool(isRange),
          "from" -> json(from),
          "to" -> json(to)
        )
      new WindowColumn(detail, framing(sum, Frame(isRange, from, to, measure)))
  }

  def finishing(
      columns: Vector[WindowColumn],
      order: Ordering[Any],
      pack: Packer
  ): (Any, Iterator[Any]) => Any = (_, all) => {
    val rows = all.toVector.sorted(order).map(Rows(_))
    val values = columns.map(_.compute(rows, order).toVector)
    rows.indices.map { at =>
      pack.of(new JoinedRow(rows(at), InternalRow.fromSeq(values.map(_(at)))))
    }.toVector
  }

  private def read(slot: Slot) = BoundReference(slot.at, slot.dataType, nullable = true)

  private def number(constant: Expression): Double =
    Catalyst.folded(constant).flatMap(literal => asNumber(literal.value)).getOrElse {
      throw new NoModel(s"the window's offset ${Book.text(constant)}")
    }

  private def asNumber(value: Any): Option[Double] = Some(value).collect {
    case number: Number   => number.doubleValue
    case decimal: Decimal => decimal.toDouble
  }

  private def shifting(
      shift: Int,
      value: Expression,
      default: Expression,
      skips: Boolean
  ): Compute =
    (rows, _) =>
      rows.indices.map { at =>
        val ahead = if (shift < 0) at - 1 to 0 by -1 else at + 1 until rows.size
        val found = ahead.iterator.map(other => value.eval(rows(other))).filter(!skips || _ != null)
        val rest = found.drop(math.abs(shift) - 1)
        if (shift == 0) value.eval(rows(at))
        else if (rest.hasNext) rest.next()
        else default.eval(rows(at))
      }

  /** No bound is an unbounded one. `measure` is the key of a range with offsets, and its direction. */
  private final case class Frame(
      isRange: Boolean,
      from: Option[Double],
      to: Option[Double],
      measure: Option[(Expression, Boolean)]
  )

  /** Both ends of a frame only move forward, and a sum is begun anew only when the first does. */
  private def framing(summary: Summary, frame: Frame): Compute = (rows, order) => {
    def distance(from: Int, to: Int): Double =
      if (!frame.isRange) (to - from).toDouble
      else {
        val apart = for {
          (key, isAscending) <- frame.measure
          here <- asNumber(key.eval(rows(from)))
          there <- asNumber(key.eval(rows(to)))
        } yield if (isAscending) there - here else here - there
        apart.getOrElse(math.signum(order.compare(rows(to), rows(from))) * Double.MaxValue)
      }
    var (first, end) = (0, 0)
    var state = summary.start(rows.size)
    rows.indices.map { at =>
      val before = first
      while (first < rows.size && frame.from.exists(distance(at, first) < _)) first += 1
      if (first != before) {
        state = summary.start(rows.size)
        end = first
      }
      while (end < rows.size && frame.to.forall(distance(at, end) <= _)) {
        state.add(rows(end))
        end += 1
      }
      state.result
    }
  }
}
