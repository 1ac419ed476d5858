package org.apache.spark.sql.dtc.generate.sql

import scala.collection.mutable

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans.logical
import org.apache.spark.sql.catalyst.plans.logical.{Project => _, _}
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.flow.{Code, Op, Step}
import org.apache.spark.sql.execution.LogicalRDD
import org.json4s._

/** Turns analyzed plans into steps. As Spark does, it computes no column that nothing reads. */
private[sql] final class Planner(val spark: SparkSession, book: Book, python: PythonCalls) {
  import Planner._

  private val steps = mutable.ListBuffer.empty[Step]
  private val inputs = mutable.Map.empty[String, String]
  private val done = mutable.Map.empty[(LogicalPlan, Set[ExprId]), Rows]
  private val named = mutable.Map.empty[Long, LogicalPlan]

  def stepsOf(results: Seq[LogicalPlan]): Seq[Step] = {
    val ends = results.flatMap(result(_, book.start))
    val read = steps.flatMap(_.reads).toSet
    for ((flow, rows) <- ends if read(rows.step)) flow.add(Op.Same, rows)
    steps.toList
  }

  /** The rows of a plan, with at least the `needed` columns. */
  def read(plan: LogicalPlan, needed: Set[ExprId], outer: Place): Rows = {
    val wanted = needed & ids(plan.output)
    done.getOrElse(
      plan -> wanted, {
        val flow = flowOf(plan, outer)
        val before = steps.size
        val rows =
          try convert(plan, wanted, flow)
          catch { case missing: NoModel => giveUp(plan, flow, missing.what, before) }
        done(plan -> wanted) = rows
        rows
      }
    )
  }

  /** Whether any of its rows come from a parameter. */
  def isFed(plan: LogicalPlan): Boolean = plan.exists {
    case leaf: LogicalRDD    => leaf.rdd.isInstanceOf[StandIn]
    case use: CTERelationRef => named.get(use.cteId).exists(isFed)
    case other               => other.subqueries.exists(isFed)
  }

  /** Gives a column to each call that Spark makes in a step of its own, whatever guards it. */
  def hoist(flow: Flow, from: Rows, values: Seq[Expression]): (Rows, Seq[Expression]) = {
    var rows = from
    val made = mutable.Map.empty[Expression, Attribute]
    val rewritten = values.map(_.transformUp { case call @ (_: PythonUDF | _: ScalarSubquery) =>
      made.getOrElseUpdate(
        call.canonicalized, {
          val (more, column) = call match {
            case query: ScalarSubquery => new Joins(this, flow).scalar(rows, query)
            case udf                   => python.call(flow, rows, udf.asInstanceOf[PythonUDF])
          }
          rows = more
          column
        }
      )
    })
    (rows, rewritten)
  }

  def filter(flow: Flow, rows: Rows, conditions: Seq[Expression]): Rows = {
    // Spark tests the other operands before it sends a row to Python.
    val (late, early) = conditions.partition(_.exists(_.isInstanceOf[PythonUDF]))
    Seq(early, late).foldLeft(rows) { (before, tests) =>
      val (extended, rewritten) = hoist(flow, before, tests)
      flow.filter(extended, rewritten)
    }
  }

  def project(flow: Flow, from: Rows, columns: Seq[NamedExpression]): Rows = {
    val (rows, values) = hoist(flow, from, columns)
    val outputs = columns.map(_.toAttribute)
    val sources = values.map(bare).collect { case column: Attribute => column }
    if (sources.size == values.size) rows.renamed(sources, outputs)
    else {
      // `fillna` makes a choice for every column, and each mix of them would be a path.
      val fills = values.flatMap(value => filled(bare(value)).map(value -> _))
      val many = if (fills.size > 2) fills else Nil
      val terms = flow.terms(rows)
      val computed = values.map { value =>
        terms.copy(marksBranches = !many.exists(_._1 eq value)).output(value)
      }
      val nulls = terms.noneIsNull(many.map(_._2))
      flow.select(rows, outputs.zip(computed), Some(nulls).filter(_.canMark))
    }
  }

  private def result(plan: LogicalPlan, outer: Place): Option[(Flow, Rows)] =
    try {
      val flow = flowOf(plan, outer)
      Some(flow -> flow.exactly(read(plan, ids(plan.output), outer), plan.output))
    } catch { case _: Ended => None }

  /** What comes before the plan is still worth its paths. */
  private def giveUp(plan: LogicalPlan, flow: Flow, what: String, before: Int): Nothing = {
    val where = s"${flow.place.file}:${flow.place.line}"
    book.note(s"There is no model of $what ($where), so paths end before it.")
    book.isCutShort = true
    if (steps.size == before) plan.children.filter(isFed).foreach(result(_, flow.place))
    throw new Ended
  }

  private def flowOf(plan: LogicalPlan, outer: Place): Flow = {
    val own = book.place(plan, outer.copy(method = None))
    val name = plan match {
      case _: Aggregate | _: Window | _: Generate => nameOf(plan)
      case _ => own.method.filterNot(Set("", "sql")).getOrElse(nameOf(plan))
    }
    new Flow(book, steps, name, own)
  }

  private def convert(plan: LogicalPlan, needed: Set[ExprId], flow: Flow): Rows = {
    def below(child: LogicalPlan, uses: Seq[Expression] = Nil) =
      read(child, needed ++ ids(uses), flow.place)
    def all(child: LogicalPlan) = flow.exactly(below(child, child.output), child.output)
    def positions(child: LogicalPlan) = child.output.zip(plan.output).collect {
      case (inner, outer) if needed(outer.exprId) => inner
    }
    val kept = plan.output.filter(column => needed(column.exprId))
    def combined(op: Op, left: LogicalPlan, right: LogicalPlan, isAll: Boolean) = {
      val rows = Rows.of(flow.add(op, all(left), all(right)), plan.output)
      if (isAll) roughly(rows, "took no account of duplicates") else rows
    }

    /** A `same` step tells the command that the number of rows may differ from Spark's. */
    def roughly(rows: Rows, how: String) = {
      book.note(s"The ${nameOf(plan)} at line ${flow.place.line} is traced as if it $how.")
      rows.copy(step = flow.add(Op.Same, rows))
    }

    plan match {
      case leaf: LogicalRDD if leaf.rdd.isInstanceOf[StandIn] =>
        val parameter = leaf.rdd.asInstanceOf[StandIn].parameter
        val input = new Flow(book, steps, parameter, book.start)
        val step = inputs.getOrElseUpdate(parameter, input.add(Op.Input(parameter)))
        Rows.of(step, leaf.output).copy(isInput = true)
      case _ if !isFed(plan) =>
        throw new NoModel("data that is not from a parameter, except in a join")
      case definitions: WithCTE =>
        named ++= definitions.cteDefs.map(one => one.id -> one.child)
        below(definitions.plan)
      case use: CTERelationRef if !isRecursive(use) && named.contains(use.cteId) =>
        val body = named(use.cteId)
        read(body, ids(positions(body)), flow.place).renamed(body.output, use.output)
      case select: logical.Project =>
        val columns = select.projectList.filter(column => needed(column.exprId))
        project(flow, below(select.child, columns), columns)
      case Filter(condition, child) =>
        val conditions = Catalyst.conjuncts(condition)
        Joins.withConditions(child, conditions) match {
          case Some(join) => below(join)
          case None       => filter(flow, below(child, conditions), conditions)
        }
      case join: Join           => new Joins(this, flow).join(join, needed)
      case aggregate: Aggregate => new Groups(this, flow).aggregate(aggregate, needed)
      case window: Window       => new Groups(this, flow).window(Groups.merged(window), needed)
      case union: Union =>
        val parts = union.children.filter(isFed).map { child =>
          flow.exactly(read(child, ids(positions(child)), flow.place), positions(child))
        }
        val rows =
          Rows.of(parts.reduce((a, b) => a.copy(step = flow.add(Op.Union, a, b))).step, kept)
        if (parts.size == union.children.size) rows else roughly(rows, "added no constant rows")
      case both: Intersect => combined(Op.Intersection, both.left, both.right, both.isAll)
      case less: Except =>
        val rows = combined(Op.Subtract, less.left, less.right, less.isAll)
        if (less.isAll) rows else rows.copy(step = flow.add(Op.Distinct(None), rows))
      case Distinct(child) =>
        val rows = all(child)
        rows.copy(step = flow.add(Op.Distinct(None), rows))
      case unique: Deduplicate =>
        val rows = below(unique.child, unique.keys)
        rows.copy(step = flow.add(Op.Distinct(Some(flow.key(rows, unique.keys))), rows))
      case sort: Sort =>
        val (from, values) = hoist(flow, below(sort.child, sort.order), sort.order.map(_.child))
        val (rows, keys) = flow.extend(from, values)
        val order = Groups.ordering(sort.order, keys.indices)
        rows.copy(step = flow.add(Op.Sort(Some(flow.key(rows, keys)), Some(order)), rows))
      case generate: Generate =>
        explode(flow, below(generate.child, Seq(generate.generator)), generate)
      case expand: Expand =>
        val copies = expand.projections.map(_.zip(expand.output).collect {
          case (value, column) if needed(column.exprId) => value
        })
        val rows = below(expand.child, copies.flatten)
        val values = copies.map(_.map(flow.terms(rows).value).toVector)
        val expr = book.closure("row")(Ir.list(values.map(row => Ir.row(row.map(_.expr)))))
        Rows.of(flow.add(Op.FlatMap(new Code(expr, several(values.toVector))), rows), kept)
      case _: GlobalLimit | _: Offset | _: Tail | _: Sample =>
        roughly(below(plan.children.head), "kept all rows")
      case _: SubqueryAlias | _: View | _: ResolvedHint | _: LocalLimit | _: RepartitionOperation |
          _: RebalancePartitions | _: CollectMetrics =>
        below(plan.children.head)
      case _ => new Typed(this, flow).convert(plan, needed)
    }
  }

  private def explode(flow: Flow, from: Rows, plan: Generate): Rows = {
    val generator = plan.generator
    val (hoisted, values) = hoist(flow, from, generator.children)
    val (rows, columns) = flow.extend(hoisted, values.filterNot(_.foldable))
    val computed = columns.iterator
    val operands = values.map(value => if (value.foldable) value else computed.next())
    val site = book.site(flow.place, Book.text(generator))
    val run = flow.terms(rows).evaluator(generator.withNewChildren(operands), site)
    val expr = generator match {
      case explode: ExplodeBase =>
        val detail = JObject(
          "isOuter" -> JBool(plan.outer),
          "hasPosition" -> JBool(explode.position),
          "width" -> Ir.int(plan.generatorOutput.size)
        )
        val args = Seq(Expr.get("row"), flow.terms(rows).value(operands.head).expr)
        Ir.call("Explode", args, Some(site), detail)
      case _ => Expr.unknown(generator.prettyName, site = Some(site))
    }
    val added = plan.qualifiedGeneratorOutput
    val pack = new Packer(rows.types ++ added.map(_.dataType))
    val padding = if (plan.outer) Some(new GenericInternalRow(added.size)) else None
    val code = new Code(book.closure("row")(expr), generating(run, pack, padding))
    rows.plus(flow.add(Op.FlatMap(code), rows), added)
  }
}

private[sql] object Planner {

  /** The steps so far are all that this result gets. */
  private final class Ended extends RuntimeException

  def ids(values: Seq[Expression]): Set[ExprId] = values.flatMap(_.references).map(_.exprId).toSet

  def nameOf(plan: LogicalPlan): String = plan match {
    case _: logical.Project     => "select"
    case _: Aggregate           => "groupBy"
    case _: Generate            => "explode"
    case _: Deduplicate         => "dropDuplicates"
    case _: GlobalLimit         => "limit"
    case _: TypedFilter         => "filter"
    case _: SerializeFromObject => "map"
    case _                      => plan.nodeName.head.toLower.toString + plan.nodeName.tail
  }

  private def isRecursive(use: CTERelationRef) = Catalyst.member(use, "recursive").contains(true)

  private def bare(value: Expression): Expression = value match {
    case Alias(child, _) => bare(child)
    case _               => value
  }

  private def filled(value: Expression): Option[Expression] = value match {
    case Coalesce(Seq(column, default)) if default.foldable && column.references.size == 1 =>
      column.references.headOption.filter(_ => !column.exists(Catalyst.canFail))
    case _ => None
  }

  private def several(copies: Vector[Vector[Term]]): Any => Any = {
    val makers = copies.map(Flow.packing(_))
    row => makers.map(_(row))
  }

  private def generating(run: Evaluator, pack: Packer, padding: Option[InternalRow]): Any => Any =
    row => {
      def joined(item: Any) = pack.of(new JoinedRow(Rows(row), Rows(item)))
      val made = Flow.items(run(Rows(row))).map(joined).toVector
      if (made.isEmpty) padding.map(joined).toVector else made
    }
}
