package org.apache.spark.sql.dtc.steps

import java.util.{Arrays, HashSet, List => JList}

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.planning.ExtractEquiJoinKeys
import org.apache.spark.sql.catalyst.plans.{Inner, LeftAnti}
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.types._

/** Runs the commonest operators on rows that the driver holds, with Spark's own expressions. A
  * query costs some tenths of a second to plan and compile, however few its rows. For whatever is
  * not plain here the answer is None, and Spark runs it.
  */
private object Local {
  type Rows = Seq[InternalRow]
  type Key = JList[AnyRef]

  private val MostJoinedRows = 200000

  def run(plan: LogicalPlan): Option[Rows] = plan match {
    case held: LocalRelation                          => Some(held.data)
    case _ if !plan.expressions.forall(isPlain)       => None
    case _: SubqueryAlias | _: ResolvedHint           => run(plan.children.head)
    case Project(list, child) if list == child.output => run(child)
    case Project(list, child) =>
      val bound = list.map(bind(_, child.output)).toArray
      run(child).map(_.map(row => new GenericInternalRow(bound.map(valueOf(_, row)))))
    case Filter(condition, child) =>
      val bound = bind(condition, child.output)
      run(child).map(_.filter(bound.eval(_) == true))
    case sort: Sort if sort.global =>
      run(sort.child).map(_.sorted(new InterpretedOrdering(sort.order, sort.child.output)))
    case distinct: Deduplicate =>
      for (key <- keyOf(distinct.keys, distinct.child.output); rows <- run(distinct.child)) yield {
        val seen = new HashSet[Key]
        rows.filter(row => seen.add(key(row)))
      }
    case join: Join if join.joinType == Inner || join.joinType == LeftAnti => joined(join)
    case _                                                                 => None
  }

  /** Types whose values Spark takes for equal just when Java does. */
  def isKeyType(dataType: DataType): Boolean = dataType match {
    case _: NumericType | BooleanType | DateType | TimestampType | TimestampNTZType => true
    case _ => dataType == StringType
  }

  def keyOf(keys: Seq[Expression], input: Seq[Attribute]): Option[InternalRow => Key] =
    if (!keys.forall(key => isPlain(key) && isKeyType(key.dataType))) None
    else {
      val bound = keys.map(bind(_, input)).toArray
      Some(row => Arrays.asList(bound.map(key => normal(valueOf(key, row))): _*))
    }

  /** The keys that a join compares, of its left side and of its right. */
  def joinKeys(join: Join): Option[(Seq[Expression], Seq[Expression])] =
    ExtractEquiJoinKeys.unapply(join).map(found => (found._2, found._3))

  private def joined(join: Join): Option[Rows] = for {
    keys <- joinKeys(join)
    leftKey <- keyOf(keys._1, join.left.output)
    rightKey <- keyOf(keys._2, join.right.output)
    left <- run(join.left)
    right <- run(join.right)
    byKey = right.groupBy(rightKey).filter(!_._1.contains(null))
    paired = left.map(row => row -> byKey.getOrElse(leftKey(row), Nil))
    if paired.map(_._2.size.toLong).sum <= MostJoinedRows
  } yield {
    val both = join.left.output ++ join.right.output
    val condition = bind(join.condition.get, both)
    val types = both.map(_.dataType)
    paired.flatMap { case (row, partners) =>
      val matches = partners.map(new JoinedRow(row, _)).filter(condition.eval(_) == true)
      if (join.joinType == Inner) matches.map(one => InternalRow.fromSeq(one.toSeq(types)))
      else Seq(row).filter(_ => matches.isEmpty)
    }
  }

  private def isPlain(expression: Expression): Boolean = expression.deterministic &&
    !expression.exists {
      case _: Attribute | _: SortOrder                                       => false
      case _: Unevaluable | _: RuntimeReplaceable | _: UserDefinedExpression => true
      case _: PlanExpression[_] | _: NonSQLExpression                        => true
      // What reads the clock or the session has no arguments, and the optimiser fills it in.
      case other => other.children.isEmpty && !other.isInstanceOf[Literal]
    }

  private def bind(expression: Expression, input: Seq[Attribute]): Expression =
    BindReferences.bindReference(expression, new AttributeSeq(input))

  private def valueOf(bound: Expression, row: InternalRow): Any =
    InternalRow.copyValue(bound.eval(row))

  /** Adding zero makes -0.0 into 0.0. */
  private def normal(value: Any): AnyRef = value match {
    case number: Double => Double.box(number + 0.0)
    case number: Float  => Float.box(number + 0.0f)
    case other          => other.asInstanceOf[AnyRef]
  }
}
