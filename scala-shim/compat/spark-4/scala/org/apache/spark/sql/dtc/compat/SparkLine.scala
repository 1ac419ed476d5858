package org.apache.spark.sql.dtc.compat

import org.apache.parquet.hadoop.ParquetWriter
import org.apache.spark.sql.{classic, Column, DataFrame}
import org.apache.spark.sql.catalyst.expressions.{CommonExpressionId, Expression}
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.types.{DataType, VariantType}
import org.apache.spark.unsafe.types.VariantVal

/** What Spark 4 does in its own way. */
object SparkLine {
  def frame(session: SparkSession, plan: LogicalPlan): DataFrame =
    classic.Dataset.ofRows(session, plan)

  def expression(column: Column): Expression = classic.ColumnNodeToExpressionConverter(column.node)

  /** The frame of the user's code that made a plan node. */
  def caller(plan: LogicalPlan): Option[StackTraceElement] =
    plan.origin.stackTrace.flatMap(_.lift(1))

  def hasVariables(session: SparkSession): Boolean =
    !session.sessionState.catalogManager.tempVariableManager.isEmpty

  def withoutStatistics[T, B <: ParquetWriter.Builder[T, B]](
      builder: ParquetWriter.Builder[T, B]
  ): ParquetWriter.Builder[T, B] =
    builder.withStatisticsEnabled(false).withSizeStatisticsEnabled(false)

  /** The counter by which `nullif` and `between` name the operand that they use twice. */
  object SharedOperand {
    def unapply(value: Any): Option[Long] = value match {
      case shared: CommonExpressionId => Some(shared.id)
      case _                          => None
    }
  }

  /** A variant is a value and its metadata. */
  object Variant {
    def isType(dataType: DataType): Boolean = dataType == VariantType

    def at(row: SpecializedGetters, ordinal: Int): Any = row.getVariant(ordinal)

    def apply(value: Array[Byte], metadata: Array[Byte]): Any = new VariantVal(value, metadata)

    def unapply(value: Any): Option[(Array[Byte], Array[Byte])] = value match {
      case variant: VariantVal => Some(variant.getValue -> variant.getMetadata)
      case _                   => None
    }
  }
}
