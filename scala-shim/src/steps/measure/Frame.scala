package org.apache.spark.sql.dtc.steps

import org.apache.spark.sql.catalyst.expressions.{Attribute, AttributeReference}
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.types.LongType

/** How a sample was drawn. A unit is what is drawn as one: a row, a block of a file, or a key.
  *
  * @param weight
  *   how many units of the input each drawn one stands for
  * @param drawn
  *   how many were drawn; infinite where each unit had its own chance
  * @param most
  *   the most rows that a unit which was not drawn may give
  * @param caveat
  *   what the intervals have to assume
  */
private final case class Design(
    method: String,
    weight: Double,
    drawn: Double,
    most: Double,
    unit: Attribute = AttributeReference("sampling unit", LongType, nullable = false)(),
    saved: Option[String] = None,
    caveat: Option[String] = None
)

/** The measured rows of a plan: all of them, or with a design those that a sample gives.
  *
  * @param plan
  *   gives the same rows again, with the design's unit after `columns`
  * @param input
  *   for rows that were grouped by key, the sample of keys that they came from
  */
private final case class Frame(
    plan: LogicalPlan,
    columns: Seq[Attribute],
    profile: Profile,
    design: Option[Design],
    input: Option[Frame] = None
) {
  def indexOf(column: Attribute): Option[Int] =
    Some(columns.indexWhere(_.exprId == column.exprId)).filter(_ >= 0)

  def hasUnitsOf(other: Frame): Boolean =
    design.nonEmpty && design.map(_.unit) == other.design.map(_.unit)
}
