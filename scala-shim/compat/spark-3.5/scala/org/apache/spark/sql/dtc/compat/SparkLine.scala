package org.apache.spark.sql.dtc.compat

import org.apache.parquet.hadoop.ParquetWriter
import org.apache.spark.sql
import org.apache.spark.sql.{Column, DataFrame}
import org.apache.spark.sql.catalyst.expressions.{Expression, SpecializedGetters}
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.types.DataType

/** What Spark 3.5 does in its own way, or lacks. */
object SparkLine {
  def frame(session: SparkSession, plan: LogicalPlan): DataFrame = sql.Dataset.ofRows(session, plan)

  def expression(column: Column): Expression = column.expr

  def caller(plan: LogicalPlan): Option[StackTraceElement] = None

  def hasVariables(session: SparkSession): Boolean = false

  def withoutStatistics[T, B <: ParquetWriter.Builder[T, B]](
      builder: ParquetWriter.Builder[T, B]
  ): ParquetWriter.Builder[T, B] = builder

  object SharedOperand {
    def unapply(value: Any): Option[Long] = None
  }

  object Variant {
    def isType(dataType: DataType): Boolean = false

    def at(row: SpecializedGetters, ordinal: Int): Any = throw missing

    def apply(value: Array[Byte], metadata: Array[Byte]): Any = throw missing

    def unapply(value: Any): Option[(Array[Byte], Array[Byte])] = None

    private def missing = new UnsupportedOperationException("Spark 3.5 has no variants")
  }
}
