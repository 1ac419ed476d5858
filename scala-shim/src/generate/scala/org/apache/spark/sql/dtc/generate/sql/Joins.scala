package org.apache.spark.sql.dtc.generate.sql

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans._
import org.apache.spark.sql.catalyst.plans.logical.{Aggregate, Filter, Join, LogicalPlan}
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.flow.{Code, Op}
import org.apache.spark.sql.dtc.generate.sql.Planner.ids
import org.apache.spark.sql.types.{BooleanType, StructField, StructType}
import org.json4s._

/** The steps of a join. */
private[sql] final class Joins(planner: Planner, flow: Flow) {
  import Joins._

  private val book = flow.book

  def join(plan: Join, needed: Set[ExprId]): Rows = {
    val kind = plan.joinType match {
      case _: InnerLike => "inner"
      case LeftOuter    => "left"
      case RightOuter   => "right"
      case FullOuter    => "full"
      case LeftSemi     => "semi"
      case LeftAnti     => "anti"
      case _            => throw new NoModel("a subquery in this place")
    }
    val conditions = plan.condition.toSeq.flatMap(Catalyst.conjuncts)
    val wanted = needed ++ ids(conditions)
    if (!planner.isFed(plan.right)) lookup(plan.left, plan.right, kind, conditions, wanted)
    else if (!planner.isFed(plan.left)) {
      val mirrored = Map("inner" -> "inner", "right" -> "left").getOrElse(kind, "full")
      lookup(plan.right, plan.left, mirrored, conditions, wanted)
    } else ofRows(plan, kind, conditions, wanted)
  }

  /** Gives every row the value of a subquery that does not depend on it. */
  def scalar(rows: Rows, query: ScalarSubquery): (Rows, Attribute) = {
    if (query.children.nonEmpty) throw new NoModel("a subquery in this place")
    val column = query.plan.output.head
    if (planner.isFed(query.plan)) {
      val other = planner.read(query.plan, Set(column.exprId), flow.place)
      val isOneRow = query.plan match {
        case all: Aggregate => all.groupingExpressions.isEmpty
        case _              => false
      }
      (pair(rows, other, if (isOneRow) "cross" else "left", Nil, None), column)
    } else {
      val value = table(query.plan).headOption.map(_.get(0, column.dataType)).orNull
      (flow.append(rows, Seq(column -> Term.constant(value, column.dataType))), column)
    }
  }

  private def ofRows(plan: Join, kind: String, conditions: Seq[Expression], wanted: Set[ExprId]) = {
    def isOf(side: LogicalPlan)(part: Expression) =
      part.references.nonEmpty && part.references.subsetOf(side.outputSet)
    val (isLeft, isRight) = (isOf(plan.left) _, isOf(plan.right) _)
    val asKeys: PartialFunction[Expression, (Expression, Expression)] = {
      case EqualTo(a, b) if isLeft(a) && isRight(b) => a -> b
      case EqualTo(a, b) if isLeft(b) && isRight(a) => b -> a
    }
    val (keys, others) = (conditions.collect(asKeys), conditions.filterNot(asKeys.isDefinedAt))

    /** Where a row with no match gives nothing, Spark too drops it before the join. */
    def side(child: LogicalPlan, values: Seq[Expression], isKept: Boolean) = {
      val own = if (isKept) Nil else others.filter(isOf(child))
      val filtered = own.reduceOption[Expression](And(_, _)).fold(child)(Filter(_, child))
      val (from, hoisted) = planner.hoist(flow, planner.read(filtered, wanted, flow.place), values)
      val (rows, columns) = flow.extend(from, hoisted)
      val hasKey = flow.terms(rows).noneIsNull(if (isKept) Nil else columns)
      def keyed = flow.keep(rows, hasKey).copy(slots = Rows.present(rows.slots, ids(columns)))
      (if (hasKey.canMark) keyed else rows, columns, own)
    }
    val (left, leftKeys, ofLeft) =
      side(plan.left, keys.map(_._1), Set("left", "full", "anti")(kind))
    val (right, rightKeys, ofRight) = side(plan.right, keys.map(_._2), Set("right", "full")(kind))
    val rest = others.diff(ofLeft ++ ofRight)
    val equal = leftKeys.zip(rightKeys).map { case (a, b) => EqualTo(a, b) }
    val shuffle = if (keys.isEmpty) None else Some(keyOf(left, leftKeys) -> keyOf(right, rightKeys))
    if (kind != "inner")
      pair(left, right, kind, equal ++ rest, shuffle, nullKeys(left, leftKeys, right, rightKeys))
    else {
      // As a filter, the rest of the condition has the paths of its operands.
      val joined = pair(left, right, if (keys.isEmpty) "cross" else kind, equal, shuffle)
      planner.filter(flow, joined, rest)
    }
  }

  /** Marks the null key of a row that has no partner, whose key is then null on both sides. */
  private def nullKeys(
      left: Rows,
      leftKeys: Seq[Attribute],
      right: Rows,
      rightKeys: Seq[Attribute]
  ): Option[Term] = {
    val slots = sideBySide(left, right, "full").slots
    val terms = Terms(book, slots, flow.place, Some(left.types.size))
    val isMarked = leftKeys.exists(left.slot(_).isNullable)
    val (own, other) = if (isMarked) (leftKeys, rightKeys) else (rightKeys, leftKeys)
    val hasOther = terms.copy(marksBranches = false).noneIsNull(other)
    val marks = Term.branch(None, hasOther, Term.bool(true), terms.noneIsNull(own))
    Some(marks).filter(_ => isMarked || rightKeys.exists(right.slot(_).isNullable))
  }

  private def keyOf(rows: Rows, columns: Seq[Attribute]): Any => Any =
    nullIfAnyIs(flow.key(rows, columns).run)

  private def sideBySide(left: Rows, right: Rows, kind: String): Rows = {
    def shifted(rows: Rows, by: Int, canMiss: Boolean) = rows.slots.map { case (id, slot) =>
      id -> Slot(slot.at + by, slot.dataType, slot.isNullable || canMiss)
    }
    val slots = shifted(right, left.types.size, Set("left", "full")(kind)) ++
      shifted(left, 0, Set("right", "full")(kind))
    Rows("", left.types ++ right.types, slots)
  }

  private def test(left: Rows, right: Rows, conditions: Seq[Expression]): Term = {
    val slots = sideBySide(left, right, "inner").slots
    val terms = Terms(book, slots, flow.place, Some(left.types.size), marksBranches = false)
    terms.value(conditions.reduceOption[Expression](And(_, _)).getOrElse(Literal(true)))
  }

  private def merged(left: Rows, right: Rows, out: Rows, first: Option[Term]): Op.Binary = {
    val terms = Terms(book, Map.empty, flow.place, Some(left.types.size))
    val values = out.fields.map(terms.column).toVector
    val expr = book.closure("left", "right")(flow.rowAfter(first, values))
    new Code(expr, onPair(left.types.size, right.types.size, Flow.packing(values, first)))
  }

  private def pair(
      left: Rows,
      right: Rows,
      kind: String,
      conditions: Seq[Expression],
      keys: Option[(Any => Any, Any => Any)],
      marks: Option[Term] = None
  ): Rows = {
    val on = Some(conditions).filter(_.nonEmpty).map(test(left, right, _)).map { term =>
      val run = onPair(left.types.size, right.types.size, Flow.evaluating(term))
      new Code(book.closure("left", "right")(Ir.call("IsTrue", Seq(term.expr))), run)
    }
    val out = if (Set("semi", "anti")(kind)) left else sideBySide(left, right, kind)
    val step = flow.add(Op.JoinRows(kind, on, merged(left, right, out, marks), keys), left, right)
    Rows(step, out.types, out.slots)
  }

  private def table(plan: LogicalPlan): Seq[InternalRow] = {
    val rows = planner.spark.sessionState.executePlan(plan).executedPlan.executeTake(MaxTable + 1)
    if (rows.length > MaxTable)
      throw new NoModel(s"a table of over $MaxTable rows that is not a parameter")
    rows.toSeq
  }

  /** A join with a table that the function makes or reads by itself, and so is a constant. */
  private def lookup(
      fed: LogicalPlan,
      constant: LogicalPlan,
      kind: String,
      conditions: Seq[Expression],
      wanted: Set[ExprId]
  ): Rows = {
    if (kind == "right" || kind == "full")
      throw new NoModel("a join that keeps the rows of a table that is not a parameter")
    val left = planner.read(fed, wanted, flow.place)
    val right = Rows.of("", constant.output)
    val rows = table(constant).toVector
    val struct = StructType(right.types.map(StructField("", _)))
    val known = rows
      .take(MaxModelled)
      .map(_.toSeq(struct).zip(right.types).map { case (value, dataType) =>
        Data.expr(value, dataType)
      })
    val on = test(left, right, conditions)
    val search =
      Seq(Expr.get("row"), Ir.list(known.map(Ir.row)), book.closure("left", "right")(on.expr))
    val find = finder(rows, onPair(left.types.size, right.types.size, Flow.evaluating(on)))
    val site = Some(book.site(flow.place, "a row of the table matches"))
    def choice(ifFound: JValue, otherwise: JValue) =
      Expr.branch(site, Ir.call("HasMatch", search), ifFound, otherwise)
    if (Set("semi", "anti")(kind)) {
      val expr = choice(Expr.bool(kind == "semi"), Expr.bool(kind == "anti"))
      flow.keep(left, new Term(expr, BooleanType, false, true)(exists(site, find, kind == "semi")))
    } else {
      val out = sideBySide(left, right, kind)
      val merge = merged(left, right, out, None)
      def each(found: JValue) = Ir.call("Paired", Seq(Expr.get("row"), found, merge.expr))
      val padding = Ir.list(if (kind == "left") Seq(Expr.Null) else Nil)
      val expr = book.closure("row")(choice(each(Ir.call("Matching", search)), each(padding)))
      val code = new Code(expr, paired(site, find, merge.run, kind == "left"))
      out.copy(step = flow.add(Op.FlatMap(code), left))
    }
  }
}

private[sql] object Joins {
  private val MaxTable = 1000
  private val MaxModelled = 20

  /** `FROM a, b WHERE a.id = b.id` must not be traced as every pair of rows. */
  def withConditions(plan: LogicalPlan, conditions: Seq[Expression]): Option[Join] = plan match {
    case join: Join if join.joinType.isInstanceOf[InnerLike] && join.condition.isEmpty =>
      val joined = join.copy(condition = conditions.reduceOption[Expression](And(_, _)))
      joined.copyTagsFrom(join)
      Some(joined)
    case _ => None
  }

  private def nullIfAnyIs(key: Any => Any): Any => Any = row => {
    val made = Rows(key(row))
    if (made.anyNull) null else made
  }

  private def onPair(leftWidth: Int, rightWidth: Int, run: Any => Any): (Any, Any) => Any = {
    val (noLeft, noRight) = (new GenericInternalRow(leftWidth), new GenericInternalRow(rightWidth))
    (left, right) =>
      run(
        new JoinedRow(Option(Rows(left)).getOrElse(noLeft), Option(Rows(right)).getOrElse(noRight))
      )
  }

  private type Find = Any => Vector[InternalRow]

  private def finder(rows: Vector[InternalRow], on: (Any, Any) => Any): Find =
    row => rows.filter(on(row, _) == true)

  private def exists(site: Option[String], find: Find, wanted: Boolean): InternalRow => Any =
    row => Term.holds(site, find(row).nonEmpty) == wanted

  private def paired(
      site: Option[String],
      find: Find,
      merge: (Any, Any) => Any,
      isKept: Boolean
  ): Any => Any = row => {
    val found = find(row)
    if (Term.holds(site, found.nonEmpty) || !isKept) found.map(merge(row, _))
    else Vector(merge(row, null))
  }
}
