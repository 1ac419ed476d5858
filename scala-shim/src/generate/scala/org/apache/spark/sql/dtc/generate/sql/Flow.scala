package org.apache.spark.sql.dtc.generate.sql

import scala.collection.mutable

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.flow.{Code, Op, Step}
import org.apache.spark.sql.types.DataType
import org.json4s.JValue

/** What a step gives: the types of its rows' fields, and the columns that they hold. */
private[sql] final case class Rows(
    step: String,
    types: Seq[DataType],
    slots: Map[ExprId, Slot],
    isInput: Boolean = false
) {
  def slot(column: Attribute): Slot = slots(column.exprId)

  def fields: Seq[Slot] = types.indices.map(at => Slot(at, types(at), isNullable = true))

  /** The same rows, known by other columns. */
  def renamed(from: Seq[Attribute], to: Seq[Attribute]): Rows = copy(slots =
    from
      .zip(to)
      .flatMap { case (old, now) =>
        slots.get(old.exprId).map(now.exprId -> _)
      }
      .toMap
  )

  /** With more fields, which another step adds. */
  def plus(step: String, columns: Seq[Attribute]): Rows =
    Rows(step, types ++ columns.map(_.dataType), slots ++ Rows.slots(columns, types.size))
}

private[sql] object Rows {
  def of(step: String, columns: Seq[Attribute]): Rows =
    Rows(step, columns.map(_.dataType), slots(columns, 0))

  def present(slots: Map[ExprId, Slot], columns: Set[ExprId]): Map[ExprId, Slot] = slots.map {
    case (id, slot) => id -> (if (columns(id)) slot.copy(isNullable = false) else slot)
  }

  def apply(row: Any): InternalRow = row.asInstanceOf[InternalRow]

  private def slots(columns: Seq[Attribute], from: Int) = columns.zipWithIndex.map {
    case (column, at) => column.exprId -> Slot(from + at, column.dataType, column.nullable)
  }.toMap
}

/** Adds the steps that stand for one of the user's calls. */
private[sql] final class Flow(
    val book: Book,
    steps: mutable.Buffer[Step],
    name: String,
    val place: Place
) {
  lazy val site: String = book.site(place, "")

  def terms(rows: Rows): Terms = Terms(book, rows.slots, place)

  def add(op: Op, reads: Rows*): String = {
    val id = book.fresh()
    steps += Step(id, name, Some(site), reads.map(_.step).toList, op)
    id
  }

  /** Evaluates `first` for its marks alone. */
  def rowAfter(first: Option[Term], values: Seq[Term]): JValue =
    Ir.let(first.map(book.fresh() -> _.expr).toSeq, Ir.row(values.map(_.expr)))

  def row(values: Seq[Term], first: Option[Term] = None): Op.Unary =
    new Code(book.closure("row")(rowAfter(first, values)), Flow.packing(values.toVector, first))

  def select(rows: Rows, columns: Seq[(Attribute, Term)], first: Option[Term] = None): Rows = {
    val step = add(Op.MapRows(row(columns.map(_._2), first)), rows)
    Rows.of(step, columns.map { case (column, term) => column.withNullability(term.isNullable) })
  }

  /** Rows of just these columns, whose fields are named as those of any other such rows. */
  def exactly(rows: Rows, columns: Seq[Attribute]): Rows =
    if (!rows.isInput && columns.map(rows.slot(_).at) == rows.types.indices) rows
    else select(rows, columns.map(column => column -> terms(rows).value(column)))

  /** Gives each value a column. Those among `nullMarks` have a path on which they are null. */
  def extend(
      rows: Rows,
      values: Seq[Expression],
      nullMarks: Seq[Expression] = Nil
  ): (Rows, Seq[Attribute]) = {
    val made = values.filterNot(_.isInstanceOf[Attribute]).distinct.map { value =>
      val term = terms(rows).value(value)
      (value, AttributeReference(Book.text(value), value.dataType, term.isNullable)(), term)
    }
    val columnOf = (value: Expression) =>
      made.find(_._1 == value).fold(value.asInstanceOf[Attribute])(_._2)
    val extended = if (made.isEmpty) rows else append(rows, made.map(one => one._2 -> one._3))
    val marks = terms(extended).noneIsNull(nullMarks.map(columnOf))
    val marked = if (marks.canMark) append(extended, Nil, Some(marks)) else extended
    (marked, values.map(columnOf))
  }

  def append(rows: Rows, columns: Seq[(Attribute, Term)], first: Option[Term] = None): Rows = {
    val values = rows.fields.map(terms(rows).column) ++ columns.map(_._2)
    rows.plus(add(Op.MapRows(row(values, first)), rows), columns.map(_._1))
  }

  def keep(rows: Rows, test: Term): Rows = {
    val code = new Code(book.closure("row")(test.expr), Flow.evaluating(test))
    rows.copy(step = add(Op.Filter(code), rows))
  }

  def filter(rows: Rows, conditions: Seq[Expression]): Rows =
    conditions.reduceOption[Expression](And(_, _)).fold(rows) { all =>
      val present = Rows.present(rows.slots, Catalyst.presentIf(all, outcome = true))
      keep(rows, terms(rows).condition(all)).copy(slots = present)
    }

  def key(rows: Rows, columns: Seq[Attribute]): Op.Unary =
    row(columns.map(terms(rows).value))

  /** Gives the items of a step whose rows are lists of rows. */
  def flatten(lists: Rows): String =
    add(Op.FlatMap(new Code[Any => Any](book.closure("rows")(Expr.get("rows")), Flow.same)), lists)
}

/** Tasks get these functions, so they must not hold a `Flow`. */
private[sql] object Flow {
  private val same: Any => Any = rows => rows

  /** Of what Scala 2.12 calls `TraversableOnce`, and 2.13 `IterableOnce`. */
  def items(all: Any): Iterator[Any] = all match {
    case collection: Iterable[_] => collection.iterator
    case option: Option[_]       => option.iterator
    case _                       => all.asInstanceOf[Iterator[Any]]
  }

  def evaluating(term: Term): Any => Any = row => term.eval(Rows(row))

  def packing(values: Vector[Term], first: Option[Term] = None): Any => Any = {
    val pack = new Packer(values.map(_.dataType))
    row => {
      first.foreach(_.eval(Rows(row)))
      pack(values.map(_.eval(Rows(row))))
    }
  }
}
