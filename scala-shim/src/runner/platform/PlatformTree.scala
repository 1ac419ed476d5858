package sparkdtc.internal.runner

import org.junit.platform.engine.support.descriptor.{ClassSource, MethodSource}
import org.junit.platform.launcher.{TestIdentifier, TestPlan}

/** Names a plan's tests by class, method and number: `Nested.method[2]`. Display names would not do,
  * because they repeat, and hold arguments that differ from run to run.
  */
private[runner] final class PlatformTree(plan: TestPlan, run: SuiteRun) {
  private val Numbered = "(?s).*:#(\\d+)\\]".r

  /** Tests, and what makes tests as it runs. */
  lazy val leaves: Seq[TestIdentifier] =
    Classes.listOf(plan.getRoots).flatMap(children).flatMap(leavesOf)

  def leavesOf(node: TestIdentifier): Seq[TestIdentifier] = {
    val below = children(node).flatMap(leavesOf)
    if (node.isTest || below.isEmpty) node +: below else below
  }

  def isMethod(node: TestIdentifier): Boolean = methodOf(node).isDefined

  def test(node: TestIdentifier): Test = {
    val path = ancestry(node)
    val tags = path.flatMap(one => Classes.listOf(one.getTags)).map(_.getName).toSet
    val maker = path.takeWhile(one => !Numbered.pattern.matcher(one.getUniqueId).matches())
    Test(node.getUniqueId, idOf(path), tags, Some(idOf(maker)), isTagChecked = true)
  }

  private def idOf(path: Seq[TestIdentifier]): String = {
    val name = path.map(label).mkString.stripPrefix(".")
    if (name.isEmpty) run.suite else run.idOf(name)
  }

  private def label(node: TestIdentifier): String =
    (node.getUniqueId, node.getSource.orElse(null)) match {
      case (Numbered(number), _)                                        => s"[$number]"
      case (id, _) if id.split('/').last.startsWith("[engine:")         => ""
      case (_, source: ClassSource) if source.getClassName == run.suite => ""
      case (_, source: ClassSource) => "." + source.getClassName.split("[.$]").last
      case (_, source: MethodSource) if !parentOf(node).exists(isMethod) =>
        val siblings = parentOf(node).toSeq.flatMap(children).flatMap(methodOf)
        val isOverloaded = siblings.count(_.getMethodName == source.getMethodName) > 1
        val types = Option(source.getMethodParameterTypes).mkString.replaceAll("[\\w.]+\\.", "")
        "." + source.getMethodName + (if (isOverloaded) s"($types)" else "")
      case _ => "." + node.getDisplayName
    }

  private def methodOf(node: TestIdentifier): Option[MethodSource] =
    Option(node.getSource.orElse(null)).collect { case method: MethodSource => method }

  private def children(node: TestIdentifier): Seq[TestIdentifier] =
    Classes.listOf(plan.getChildren(node))

  private def parentOf(node: TestIdentifier): Option[TestIdentifier] = Option(
    plan.getParent(node).orElse(null)
  )

  private def ancestry(node: TestIdentifier): Seq[TestIdentifier] =
    parentOf(node).toSeq.flatMap(ancestry) :+ node
}
