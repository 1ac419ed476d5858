package sparkdtc.internal.temporal

import scala.collection.mutable

/** What the runs of one property have exercised. */
private[sparkdtc] final class Coverage {
  private val conditions = mutable.LinkedHashMap.empty[Any, Option[String]]

  var hasLooked: Boolean = false

  /** A `bind` makes new formulas all the time, so those count by their place in the source. */
  def expect(cell: Cell[_], site: String, warning: => String): () => Unit = {
    val key = if (cell.isBound) site else cell.formula
    conditions.getOrElseUpdate(key, Some(warning))
    () => conditions(key) = None
  }

  def unmet: Seq[String] = conditions.values.flatten.toVector.distinct
}
