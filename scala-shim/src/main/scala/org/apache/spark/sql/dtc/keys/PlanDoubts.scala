package org.apache.spark.sql.dtc.keys

import java.util.Locale

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.catalyst.trees.TreeNode
import org.apache.spark.sql.execution.{ExternalRDD, LogicalRDD}
import org.apache.spark.sql.execution.datasources.LogicalRelation
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation

import sparkdtc.internal.key.Doubt

/** The plan nodes and expressions whose results a key cannot vouch for. Seeds are in `Seeds`. */
object PlanDoubts {

  /** By name, because not every Spark release has them all. */
  private val Clock = "Current(Date|Time|Timestamp|BatchTimestamp)\\w*|Now\\w*|LocalTimestamp\\w*".r
  private val SessionState = "Current(User|Database|Catalog|Path)".r
  private val ForeignCode = "Hive\\w+|\\w+InR\\w*|External(UDF|UserDefined)\\w*".r

  private val OwnRows = Set("ResolvedInlineTable", "UnionLoopRef")

  /** Spark calls these nondeterministic, but they follow from the layout, which is in the key. */
  private val Positional = Set("MonotonicallyIncreasingID", "SparkPartitionID")

  def of(node: TreeNode[_]): Option[Doubt] = node match {
    case _ if !SparkClasses.contains(node.getClass) =>
      Some(Unseen(s"its plan has the unknown node ${node.getClass.getName}"))
    case _: CollectMetrics =>
      Some(Doubt(Doubt.Effect, "observe collects metrics, which a hit would leave empty."))
    case _: Command =>
      Some(Doubt(Doubt.Effect, s"it runs the command ${node.nodeName}, which a hit would skip."))
    case plan: LogicalPlan if plan.isStreaming =>
      Some(Doubt(Doubt.Opaque, "it is a stream, which has no one result to store."))
    case _: ScriptTransformation   => Some(Unseen("TRANSFORM runs an outside program"))
    case relation: LogicalRelation => Relations.doubt(relation)
    case relation: DataSourceV2Relation =>
      val table = relation.table
      Some(Unseen(s"it reads the unknown source ${table.name()} (${table.getClass.getName})"))
    case _: LocalRelation | _: Range | _: OneRowRelation | _: CTERelationRef | _: LogicalRDD |
        _: ExternalRDD[_] =>
      None
    case leaf: LeafNode if !OwnRows(leaf.nodeName) =>
      Some(Unseen(s"it reads the unknown source ${leaf.nodeName}"))
    case _ if ForeignCode.matches(node.getClass.getSimpleName) =>
      Some(Doubt(Doubt.Opaque, s"${node.nodeName} runs code that a key cannot read."))
    case expression: Expression => ofExpression(expression)
    case _                      => None
  }

  /** Whether the node puts the name of the file being read into the rows. */
  def showsPaths(node: TreeNode[_]): Boolean = node match {
    case _: InputFileName | _: InputFileBlockStart | _: InputFileBlockLength => true
    case _                                                                   => false
  }

  private def ofExpression(expression: Expression): Option[Doubt] = {
    def name = expression.prettyName.toLowerCase(Locale.ROOT)
    val className = expression.getClass.getSimpleName
    expression match {
      case _ if Clock.matches(className)        => Some(volatile(s"$name reads the clock"))
      case _ if SessionState.matches(className) => Some(Unseen(s"$name reads the session's state"))
      case _ if RelativeTimes.isIn(expression) =>
        Some(volatile(s"$name turns a text such as 'now' or 'today' into a time, by the clock"))
      case _: AesEncrypt => Some(volatile("aes_encrypt draws a random initial vector"))
      case _: CallMethodViaReflection =>
        Some(Doubt(Doubt.Opaque, s"$name calls a method by reflection, which a key cannot follow."))
      case udf: ScalaUDF if !udf.udfDeterministic               => Some(declaredRandom(udf.name))
      case udf: PythonFuncExpression if !udf.udfDeterministic   => Some(declaredRandom(udf.name))
      case _: ExpressionWithRandomSeed                          => None
      case _ if showsPaths(expression) || Positional(className) => None
      case _: Nondeterministic => Some(volatile(s"$name is not deterministic"))
      case _                   => None
    }
  }

  private def declaredRandom(udf: String): Doubt =
    volatile(s"the function $udf is declared nondeterministic")

  private def volatile(cause: String): Doubt =
    Doubt(Doubt.Volatile, s"$cause. Pass a fixed value in, or pin the result with freeze.")
}
