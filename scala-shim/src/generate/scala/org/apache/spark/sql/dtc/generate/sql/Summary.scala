package org.apache.spark.sql.dtc.generate.sql

import scala.collection.mutable

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.aggregate._
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.types.{BooleanType, DataType, IntegerType}
import org.json4s._

/** One of Spark's aggregate functions, run over rows that hold its operands. */
private[sql] final class Summary(
    written: AggregateFunction,
    operands: Seq[Slot],
    isDistinct: Boolean,
    filter: Option[Int],
    val site: String
) extends Serializable {
  import Summary._

  @transient val detail: JValue = JObject(
    "name" -> JString(written.prettyName),
    "function" -> JString(Catalyst.nameOf(written)),
    "type" -> Data.typeOf(written.dataType, written.nullable),
    "operands" -> Expr.array(operands.map(slot => Ir.int(slot.at))),
    "isDistinct" -> JBool(isDistinct),
    "skipsNulls" -> JBool(Catalyst.member(written, "ignoreNulls").contains(true)),
    "filter" -> filter.fold[JValue](JNull)(Ir.int)
  )

  /** For a pivot, the values that become columns. */
  @transient val pivots: JValue = Ir.list(written match {
    case pivot: PivotFirst => pivot.pivotColumnValues.map(Data.expr(_, pivot.pivotColumn.dataType))
    case _                 => Nil
  })

  private val reads = operands.map(slot => BoundReference(slot.at, slot.dataType, true)).toVector
  private val pack = new Packer(operands.map(_.dataType))

  private val method: Method = {
    def over(from: Int) =
      written.withNewChildren(reads.zip(written.children).map { case (read, child) =>
        Catalyst.folded(child).getOrElse(read.copy(ordinal = from + read.ordinal))
      })
    written match {
      case _: ImperativeAggregate =>
        Stateful(over(0).asInstanceOf[ImperativeAggregate].withNewMutableAggBufferOffset(0))
      case _: DeclarativeAggregate =>
        val function = over(written.aggBufferAttributes.size + 1).asInstanceOf[DeclarativeAggregate]
        val size = function match {
          case sized: SizeBasedWindowFunction => sized.n
          case _                              => AttributeReference("size", IntegerType)()
        }
        def bind(part: Expression) =
          BindReferences.bindReference(
            Catalyst.runnable(part),
            function.aggBufferAttributes :+ size
          )
        Formulas(
          function.initialValues.map(bind).toVector,
          function.updateExpressions.map(bind).toVector,
          bind(function.evaluateExpression)
        )
      case _ => throw new NoModel(s"the aggregate ${written.prettyName}")
    }
  }

  /** `size` is that of a window's partition. */
  def start(size: Int): State = new State {
    private val inner = method.start(size)
    private val seen = mutable.Set.empty[InternalRow]

    def add(row: InternalRow): Unit = {
      val passes = filter.forall(at => !row.isNullAt(at) && row.get(at, BooleanType) == true)
      if (passes && (!isDistinct || seen.add(pack(reads.map(_.eval(row))))))
        Term.guarded(site)(inner.add(row))
    }

    def result: Any = Term.guarded(site)(inner.result)
  }
}

private[sql] object Summary {
  trait State {
    def add(row: InternalRow): Unit
    def result: Any
  }

  def finishing(
      keyWidth: Int,
      summaries: Vector[Summary],
      types: Seq[DataType]
  ): (Any, Iterator[Any]) => Any = {
    val pack = new Packer(types)
    (key, rows) => {
      val states = summaries.map(_.start(0))
      rows.foreach(row => states.foreach(_.add(Rows(row))))
      val keys = if (keyWidth == 0) Nil else Rows(key).toSeq(types.take(keyWidth))
      pack(keys ++ states.map(_.result))
    }
  }

  private sealed trait Method extends Serializable {
    def start(size: Int): State
  }

  /** The expressions read the buffer's fields, then the size, then the row's fields. */
  private final case class Formulas(
      initial: Vector[Expression],
      update: Vector[Expression],
      finish: Expression
  ) extends Method {
    def start(size: Int): State = new State {
      private def filled(values: Vector[Any]) = InternalRow.fromSeq(values :+ size)
      private var buffer = filled(initial.map(_.eval(filled(initial.map(_ => null)))))

      def add(row: InternalRow): Unit = {
        val both = new JoinedRow(buffer, row)
        buffer = filled(update.map(_.eval(both)))
      }

      def result: Any = finish.eval(buffer)
    }
  }

  private final case class Stateful(function: ImperativeAggregate) extends Method {
    def start(size: Int): State = new State {
      private val buffer = new SpecificInternalRow(function.aggBufferAttributes.map(_.dataType))
      function.initialize(buffer)

      def add(row: InternalRow): Unit = function.update(buffer, row)

      def result: Any = InternalRow.copyValue(function.eval(buffer))
    }
  }
}
