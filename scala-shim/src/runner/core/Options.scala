package sparkdtc.internal.runner

/** What one framework is asked; see `harness/features/run/selection/jvm-arguments.ts`. */
final class Options private[runner] (fields: Fields) {
  val name: String = fields.text("name").mkString

  /** The `sbt.testing.Framework` that it has. */
  val frameworkClass: Option[String] = fields.text("frameworkClass")

  /** All that the build names. One may extend this framework, to set things up. */
  val buildClasses: Seq[String] = fields.texts("buildClasses")
  val args: Seq[String] = fields.texts("args")
  val includeTags: Set[String] = fields.texts("includeTags").toSet
  val excludeTags: Set[String] = fields.texts("excludeTags").toSet
  val config: Map[String, String] =
    fields.texts("config").map(_.span(_ != '=')).map { case (k, v) => k -> v.drop(1) }.toMap

  private[runner] val adapter = fields.text("adapter").mkString
  private[runner] val ignored = fields.texts("ignored")
  private val filters = fields.patterns("filters")
  private val includeClasses = fields.patterns("includeClasses")
  private val excludeClasses = fields.patterns("excludeClasses")

  private[runner] def selectsAll: Boolean = filters.isEmpty && includeTags.isEmpty

  private[runner] def selects(id: String): Boolean = filters.forall(_.matcher(id).find())

  private[runner] def allows(tags: Set[String]): Boolean =
    !excludeTags.exists(TagExpression.holds(_, tags)) &&
      (includeTags.isEmpty || includeTags.exists(TagExpression.holds(_, tags)))

  private[runner] def admits(suite: String): Boolean =
    (includeClasses.isEmpty || includeClasses.exists(_.matcher(suite).matches())) &&
      !excludeClasses.exists(_.matcher(suite).matches())
}
