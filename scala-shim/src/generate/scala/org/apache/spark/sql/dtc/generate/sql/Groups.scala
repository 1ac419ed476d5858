package org.apache.spark.sql.dtc.generate.sql

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.aggregate._
import org.apache.spark.sql.catalyst.plans.logical
import org.apache.spark.sql.catalyst.plans.logical.{Aggregate, LogicalPlan, Window}
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.flow.{Code, Op}
import org.apache.spark.sql.dtc.generate.sql.Planner.ids
import org.apache.spark.sql.execution.aggregate.TypedAggregateExpression
import org.apache.spark.sql.types.BooleanType
import org.json4s._

/** The steps of aggregates and windows. Their operands are computed first, a row at a time, so that
  * a branch in one belongs to the path of a row and not of its group.
  */
private[sql] final class Groups(planner: Planner, flow: Flow) {
  import Groups._

  private val book = flow.book

  def aggregate(plan: Aggregate, needed: Set[ExprId]): Rows = {
    val outputs = plan.aggregateExpressions.filter(column => needed(column.exprId)).map(spelledOut)
    val keys = plan.groupingExpressions.map {
      case Alias(child, _) => spelledOut(child)
      case key             => spelledOut(key)
    }
    val calls = distinct(outputs.flatMap(_.collect { case call: AggregateExpression => call }))
    val from = planner.read(plan.child, ids(keys ++ calls), flow.place)
    val (rows, columnOf) = prepare(from, keys, calls)
    val keyColumns = keys.map(columnOf)
    val sums = calls.map(summary(_, rows, columnOf))

    val row = keys.indices.map { at =>
      Ir.call("Column", Seq(Expr.get("key")), None, JObject("at" -> Ir.int(at)))
    } ++ sums.map(sum =>
      Ir.call("Aggregate", Seq(Expr.get("rows"), sum.pivots), Some(sum.site), sum.detail)
    )
    val results = keyColumns.map(key => key.withNullability(rows.slot(key).isNullable)) ++
      calls.map(call => AttributeReference(Book.text(call), call.dataType, call.nullable)())
    val run = Summary.finishing(keys.size, sums.toVector, results.map(_.dataType))
    val key = if (keys.isEmpty) None else Some(flow.key(rows, keyColumns))
    val finish = new Code(book.closure("key", "rows")(Ir.row(row)), run)
    val groups = Rows.of(flow.add(Op.Aggregate(key, finish), rows), results)

    val computed = (keys ++ calls).zip(results)
    def overGroups(part: Expression): Expression =
      computed
        .collectFirst {
          case (value, column) if isSame(value, part) && !part.foldable => column
        }
        .getOrElse(part.mapChildren(overGroups))
    val columns = outputs.collect { case named: NamedExpression =>
      val value = named match {
        case Alias(child, _) => child
        case other           => other
      }
      Alias(overGroups(value), named.name)(named.exprId)
    }
    planner.project(flow, groups, columns)
  }

  /** A partition is a group that gives all its rows, in order and with their new columns. */
  def window(plan: Window, needed: Set[ExprId]): Rows = {
    val outputs = plan.windowExpressions.filter(column => needed(column.exprId))
    val calls = distinct(
      outputs
        .map(spelledOut)
        .flatMap(_.collect { case call: WindowExpression =>
          call
        })
    )
    val keys = plan.partitionSpec ++ plan.orderSpec.map(_.child)
    if (calls.isEmpty) planner.read(plan.child, needed, flow.place)
    else {
      val from = planner.read(plan.child, needed ++ ids(keys ++ outputs), flow.place)
      val (rows, columnOf) = prepare(from, keys, calls.map(_.windowFunction))
      val positions = plan.orderSpec.map(order => rows.slot(columnOf(order.child)).at)
      val columns = calls.map { call =>
        val function = call.windowFunction
        val operands = operandsOf(function).map(operand => rows.slot(columnOf(operand)))
        WindowColumn(call, operands, positions, () => summary(function, rows, columnOf))
      }
      val order = plan.orderSpec.zip(positions).map { case (by, at) =>
        JObject(
          "at" -> Ir.int(at),
          "isAscending" -> JBool(by.isAscending),
          "isNullFirst" -> JBool(by.nullOrdering == NullsFirst)
        )
      }
      val detail =
        JObject("order" -> Expr.array(order), "columns" -> Expr.array(columns.map(_.detail)))
      val expr = Ir.call("Window", Seq(Expr.get("rows")), Some(flow.site), detail)
      val added = calls.map(one => AttributeReference(Book.text(one), one.dataType, one.nullable)())
      val pack = new Packer(rows.types ++ added.map(_.dataType))
      val run = WindowColumn.finishing(columns.toVector, ordering(plan.orderSpec, positions), pack)
      val key = Some(plan.partitionSpec.map(columnOf)).filter(_.nonEmpty).map(flow.key(rows, _))
      val lists =
        flow.add(Op.Aggregate(key, new Code(book.closure("key", "rows")(expr), run)), rows)
      val all = rows.plus(flow.flatten(rows.copy(step = lists)), added)
      val named = outputs.map(spelledOut(_).transformDown { case call: WindowExpression =>
        added(calls.indexWhere(isSame(_, call)))
      })
      val kept = plan.child.output.filter(column => needed(column.exprId))
      planner.project(flow, all, kept ++ named.collect { case column: NamedExpression => column })
    }
  }

  private def prepare(
      from: Rows,
      keys: Seq[Expression],
      calls: Seq[Expression]
  ): (Rows, Map[Expression, Attribute]) = {
    val values = (keys ++ calls.flatMap(operandsOf)).distinct
    val (hoisted, rewritten) = planner.hoist(flow, from, values)
    val summed = calls
      .collect { case call: AggregateExpression => call.aggregateFunction }
      .filterNot(_.isInstanceOf[PivotFirst])
    // A conditional operand has a path for its null already.
    val marks = summed
      .flatMap(_.children)
      .distinct
      .filterNot(_.exists(part => part.isInstanceOf[CaseWhen] || part.isInstanceOf[If]))
      .filterNot(Catalyst.unfolded(_).isInstanceOf[If])
      .map(operand => rewritten(values.indexOf(operand)))
    val (rows, columns) = flow.extend(hoisted, rewritten, marks)
    (rows, values.zip(columns).toMap)
  }

  private def summary(call: Expression, rows: Rows, columnOf: Map[Expression, Attribute]) = {
    def slot(operand: Expression) = rows.slot(columnOf(operand))
    val (function, isDistinct, filter) = call match {
      case one: AggregateExpression => (one.aggregateFunction, one.isDistinct, one.filter)
      case one: AggregateFunction   => (one, false, None)
      case _                        => throw new NoModel(call.prettyName)
    }
    if (function.isInstanceOf[TypedAggregateExpression]) throw new NoModel("a typed Aggregator")
    val site = book.site(book.place(call, flow.place), Book.text(call))
    new Summary(function, function.children.map(slot), isDistinct, filter.map(slot(_).at), site)
  }
}

private[sql] object Groups {

  /** Compares rows by the fields at `positions`. */
  def ordering(order: Seq[SortOrder], positions: Seq[Int]): Ordering[Any] = new RowOrder(
    order.zip(positions).map { case (by, at) =>
      SortOrder(BoundReference(at, by.dataType, true), by.direction, by.nullOrdering, Nil)
    }
  )

  /** Columns that were added over the same window, one call after another, as one operator. */
  def merged(upper: Window): Window = {
    def below(plan: LogicalPlan): Option[Window] = plan match {
      case lower: Window => Some(merged(lower))
      case logical.Project(columns, child) if columns.forall(_.isInstanceOf[Attribute]) =>
        below(child)
      case _ => None
    }
    def specs(of: Window) = (of.partitionSpec ++ of.orderSpec).map(_.canonicalized)
    below(upper.child)
      .filter(lower => specs(lower) == specs(upper) && upper.references.subsetOf(lower.inputSet))
      .fold(upper) { lower =>
        lower.copy(windowExpressions = lower.windowExpressions ++ upper.windowExpressions)
      }
  }

  private final class RowOrder(order: Seq[SortOrder]) extends Ordering[Any] {
    @transient private lazy val rows: Ordering[InternalRow] = new InterpretedOrdering(order)

    def compare(a: Any, b: Any): Int = rows.compare(Rows(a), Rows(b))
  }

  private def operandsOf(call: Expression): Seq[Expression] = call match {
    case one: AggregateExpression => one.aggregateFunction.children ++ one.filter
    case _                        => call.children
  }

  /** `count_if` and its like stand for other aggregates. */
  private def spelledOut(value: Expression): Expression = value.transformUp {
    case CountIf(test) => Count(If(test, Literal(true), Literal(null, BooleanType)))
    case short: RuntimeReplaceableAggregate => spelledOut(short.replacement)
  }

  private def isSame(a: Expression, b: Expression) = a == b || a.semanticEquals(b)

  private def distinct[E <: Expression](all: Seq[E]): Seq[E] =
    all.foldLeft(Vector.empty[E])((kept, one) =>
      if (kept.exists(isSame(_, one))) kept else kept :+ one
    )
}
