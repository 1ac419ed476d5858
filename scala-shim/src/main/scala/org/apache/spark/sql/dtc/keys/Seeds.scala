package org.apache.spark.sql.dtc.keys

import org.apache.spark.sql.catalyst.expressions.{ExpressionWithRandomSeed, Literal, Shuffle, Uuid}
import org.apache.spark.sql.catalyst.plans.logical.Sample
import org.apache.spark.sql.catalyst.trees.TreeNode

/** Tells seeds that a person chose from those that Spark drew. */
object Seeds {

  /** People choose small numbers or dates. Two drawn 64-bit seeds in a million are this small. */
  private val LargestChosen = 1L << 44

  def looksDrawn(seed: Long): Boolean = seed > LargestChosen || seed < -LargestChosen

  def reason(operation: String): String =
    s"$operation is random and has no seed. Give it one, or pin the result with freeze."

  /** The seed of a random plan node or expression: Some(None) if it surely has none of its own. */
  def of(node: TreeNode[_]): Option[Option[Long]] = node match {
    case _: Sample =>
      Some(argument(node, "seed").collect {
        case seed: Long       => seed
        case Some(seed: Long) => seed
      })
    case random: ExpressionWithRandomSeed =>
      val seed = Some(random.seedExpression).collect { case Literal(n: Number, _) => n.longValue }
      val drawn = argument(node, "hideSeed").contains(true) || (node match {
        case _: Uuid | _: Shuffle => seed.forall(looksDrawn)
        case _                    => false
      })
      // A seed such as 1 + 1 is an ordinary expression.
      if (drawn) Some(None) else seed.map(Some(_))
    case _ => None
  }

  /** Whether a constructor argument of a node for which `of` is defined holds its seed. */
  def isSeed(node: TreeNode[_], name: String, value: Any): Boolean = (node, value) match {
    case (random: ExpressionWithRandomSeed, seed: Literal) => seed eq random.seedExpression
    case _                                                 => name == "seed" || name == "randomSeed"
  }

  private def argument(node: TreeNode[_], name: String): Option[Any] =
    node.productElementNames.zip(node.productIterator).collectFirst { case (`name`, value) =>
      value
    }
}
