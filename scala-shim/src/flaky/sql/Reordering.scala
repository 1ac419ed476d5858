package org.apache.spark.sql.dtc.flaky

import org.apache.spark.sql.catalyst.expressions.{IntegerLiteral, ScalarSubquery}
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.execution.{ExternalRDD, LogicalRDD}
import org.apache.spark.sql.execution.columnar.InMemoryRelation
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, LogicalRelation}

/** Reorders a query's rows where they first reach an operator for which Spark promises no order.
  *
  * To reorder the sources themselves would also turn round the table of expected rows that a test
  * collects, which no cluster does. And rows that were sorted keep their order, until they are grouped.
  */
private final class Reordering(order: Int) {
  import Reordering._

  /** The optimizer would answer a limit on literal rows by itself. */
  def beforeOptimizer(plan: LogicalPlan): LogicalPlan = plan.transformUp {
    case limit: LocalLimit if limit.child.find(one => !Literal(one.nodeName)).isEmpty => vary(limit)
  }

  /** Only now, because the new node would keep filters from being pushed down. */
  def afterOptimizer(plan: LogicalPlan): LogicalPlan = {
    val varied = throughout(plan)
    if (isAsRead(varied) && varied.find(readsSeveralFiles).isDefined) Reordered(order, varied)
    else varied
  }

  /** The optimizer has made joins of the other kinds of subquery. */
  private def throughout(plan: LogicalPlan): LogicalPlan = plan.transformUp { case node =>
    val operator = node.transformExpressions { case inner: ScalarSubquery =>
      inner.withNewPlan(throughout(inner.plan))
    }
    if (takesAnyOrder(operator)) vary(operator) else operator
  }

  private def vary(operator: LogicalPlan): LogicalPlan = operator.mapChildren { input =>
    val least = operator match {
      case LocalLimit(IntegerLiteral(count), _) => count
      case _                                    => 1
    }
    val picks = operator.isInstanceOf[LocalLimit] || operator.isInstanceOf[Tail]
    val isInOrder = picks && input.collectLeaves().forall(_.isInstanceOf[Range])
    val mayMatter = input.maxRows.forall(_ > least) && least < GuardingLimit
    val isFree = isAsRead(input) || Grouping.matcher(operator.nodeName).matches() && isRanged(input)
    if (mayMatter && !isInOrder && isFree) Reordered(order, input) else input
  }
}

private object Reordering {

  /** A limit this high is there to protect the driver, as an assertion's is, and not to pick rows. */
  private val GuardingLimit = 1000

  // By name, since not every Spark has them all.
  private val Literal = Set("LocalRelation", "Project", "Filter", "SubqueryAlias", "View")
  private val Tables =
    Set(
      "LocalRelation",
      "Range",
      "LogicalRelation",
      "HiveTableRelation",
      "DataSourceV2ScanRelation"
    )
  private val Grouping = "Aggregate|MapGroups|CoGroup|FlatMap(Co)?GroupsIn\\w+".r.pattern
  private val AnyOrder = (s"$Grouping|Window(GroupLimit)?|Join|LocalLimit|Tail|" +
    "RepartitionByExpression|RebalancePartitions").r.pattern
  private val RowByRow = "Project|Filter|Generate|AppendColumns\\w*|\\w+EvalPython".r.pattern
  private val Ordering = "\\b(Sort|TakeOrderedAndProject|Reordered)\\b".r

  private def takesAnyOrder(plan: LogicalPlan): Boolean = plan match {
    case sort: Sort               => sort.global
    case repartition: Repartition => repartition.shuffle
    case _                        => AnyOrder.matcher(plan.nodeName).matches()
  }

  /** Whether its rows are in the order of its sources, which is nobody's choice. */
  private def isAsRead(plan: LogicalPlan): Boolean = plan match {
    case _: Sort | _: Reordered | _: Command => false
    case cached: InMemoryRelation => Ordering.findFirstIn(cached.cachedPlan.treeString).isEmpty
    case rows: LogicalRDD         => ReorderedRDD.isAsRead(rows.rdd)
    case objects: ExternalRDD[_]  => ReorderedRDD.isAsRead(objects.rdd)
    case _: LeafNode              => Tables(plan.nodeName)
    // That one side has been reordered does nothing for the other, or for which comes first.
    case union: Union =>
      union.children.exists(isAsRead) && union.find(_.isInstanceOf[Sort]).isEmpty
    case _ => !takesAnyOrder(plan) && plan.children.forall(isAsRead)
  }

  /** Whether a sort has spread its rows over partitions. A group gets those in any order, so that
    * `orderBy` before `dropDuplicates` or `collect_list` holds only while the data is small.
    */
  private def isRanged(plan: LogicalPlan): Boolean = plan match {
    case sort: Sort => sort.global && sort.find(makesOnePartition).isEmpty
    case _          => RowByRow.matcher(plan.nodeName).matches() && plan.children.forall(isRanged)
  }

  private def makesOnePartition(plan: LogicalPlan): Boolean = plan match {
    case repartition: RepartitionOperation => repartition.numPartitions == 1
    case _                                 => plan.isInstanceOf[GlobalLimit]
  }

  /** Spark reads them by size. */
  private def readsSeveralFiles(plan: LogicalPlan): Boolean = plan match {
    case table: LogicalRelation =>
      table.relation.isInstanceOf[HadoopFsRelation] &&
      table.relation.asInstanceOf[HadoopFsRelation].inputFiles.length > 1
    case _ => false
  }
}
