package org.apache.spark.sql.dtc.steps

import scala.reflect.ClassTag

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans.logical._

/** A call on DataFrames, read from the analyzed plans before and after it. It runs nothing. */
private final class Change(
    val call: UserCall,
    val before: Seq[LogicalPlan],
    val after: LogicalPlan
) {

  /** The nodes that the call added, outermost first. */
  val own: Seq[LogicalPlan] = {
    val outputs = before.map(plan => plan.getClass -> plan.output)
    def isEarlier(node: LogicalPlan) =
      before.exists(_ eq node) || (node ne after) && outputs.contains(
        node.getClass -> node.output
      ) &&
        before.exists(_ == node)
    def from(node: LogicalPlan): Seq[LogicalPlan] =
      if (isEarlier(node)) Nil
      else if (node.children.size > 1) Seq(node)
      else node +: node.children.flatMap(from)
    from(after)
  }

  def node[T <: LogicalPlan: ClassTag]: Option[T] = own.collectFirst { case found: T => found }

  val added: Seq[Attribute] =
    if (Set("union", "join", "fillna")(call.kind)) Nil
    else after.output.filterNot(one => before.exists(_.outputSet.contains(one)))

  val dropped: Seq[Attribute] = before.head.output.filterNot(after.outputSet.contains)

  /** Each expression that the call computes, with the node that does. Plain copies are left out. */
  val computed: Seq[(Alias, LogicalPlan)] = for {
    node <- own
    alias <- node.expressions.collect { case alias: Alias => alias }
    if !alias.child.isInstanceOf[Attribute] || added.exists(_.exprId == alias.exprId)
  } yield alias -> node

  /** A window, an explode and a cast are all written as `select` or `withColumn`. */
  val kind: String =
    if (!Set("select", "withColumn")(call.kind)) call.kind
    else if (node[Generate].nonEmpty) "explode"
    else if (node[Window].nonEmpty) "window"
    else if (node[Aggregate].nonEmpty) "aggregate"
    else if (computed.nonEmpty && computed.forall(_._1.child.isInstanceOf[Cast])) "cast"
    else call.kind

  def removesRows: Boolean = Set("filter", "dropna", "distinct", "dropDuplicates")(kind)

  /** The condition, the keys or the columns. */
  def detail(privacy: Privacy): Option[String] = {
    def all(expressions: Seq[Expression]): String = expressions.map(privacy.text).mkString(", ")
    val text = kind match {
      case "filter" => node[Filter].map(filter => privacy.text(filter.condition))
      case "dropna" =>
        node[Filter].map(_.references.toSeq).filter(_ => call.passed("subset")).map(all)
      case "dropDuplicates" =>
        node[Deduplicate].filter(_ => call.passed("subset")).map(one => all(one.keys))
      case "drop"  => Some(if (call.names.nonEmpty) call.names.mkString(", ") else all(dropped))
      case "sort"  => node[Sort].map(sort => all(sort.order))
      case "limit" => node[GlobalLimit].map(_.limitExpr.sql)
      case "join" =>
        node[Join].map { join =>
          join.joinType.sql.toLowerCase + join.condition.fold("")(" on " + privacy.text(_))
        }
      case "aggregate" => node[Aggregate].map(one => all(one.aggregateExpressions))
      case "explode"   => node[Generate].map(one => privacy.text(one.generator))
      case "window"    => node[Window].map(one => all(one.windowExpressions))
      case "fillna"    => Some(call.names.mkString(", "))
      case "select"    => node[Project].map(one => all(one.projectList))
      case _ if own.exists(_.isInstanceOf[ObjectProducer]) => None
      case _                                               => Some(all(computed.map(_._1)))
    }
    text.filter(_.nonEmpty).map(Shown.cut(_, 200))
  }
}
