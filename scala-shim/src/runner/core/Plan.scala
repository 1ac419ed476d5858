package sparkdtc.internal.runner

import java.nio.file.{Files, Paths}

/** What the command asks of this driver; see `harness/protocol/plan.ts`. */
private[runner] final class Plan(file: String) {
  private val root = new Fields(Json.parse(Files.readString(Paths.get(file))))
  private val filters = root.patterns("filters")
  private val only = root.text("only").map(_ => root.texts("only").toSet)

  val targets: Seq[String] = root.texts("targets")
  val code: Seq[String] = root.texts("code")
  val done: Set[String] = root.texts("done").toSet
  val args: Seq[String] = root.texts("args")
  val reportLeaks: Boolean = root.flag("reportLeaks")
  val failFast: Boolean = root.flag("failFast")
  val generate: Option[String] = root.text("generate")
  val frameworks: Seq[Options] = root.obj("adapters").objects("frameworks").map(new Options(_))

  Variation.begin(root.obj("variation"))

  /** The place of each test, if the plan gives them an order. */
  val ranks: Map[String, Int] =
    if (root.flag("ordered")) root.texts("only").zipWithIndex.toMap else Map.empty

  val tracing: Tracing = Tracing.start(
    root.flag("trace"),
    code,
    root.text("scratch").mkString,
    frameworks.flatMap(_.buildClasses).distinct
  )

  /** Each argument after `--`, with the names of the frameworks that know it. */
  val asked: Seq[(String, Seq[String])] =
    root.obj("adapters").objects("asked").map(one => one.text("text").mkString -> one.texts("of"))

  /** Tells this work from other work of the same run, whatever is done of it. */
  val identity: String = (targets, only, root.texts("filters")).hashCode.toHexString

  private val holders = only.map(_.map(_.split("::")(0)))

  def isRetry: Boolean = only.isDefined

  def loads(target: String): Boolean = !done(target) && holders.forall(_(target))

  /** `within` are the ids that stand for this one, such as its suite's. */
  def selects(id: String, within: Seq[String]): Boolean =
    filters.forall(_.matcher(id).find()) && only.forall(ids => ids(id) || within.exists(ids))

  def names(prefix: String): Boolean = only.exists(_.exists(_.startsWith(prefix)))

  def selectsAllOf(suite: String): Boolean =
    only.forall(_(suite)) && selects(s"$suite::", Seq(suite))
}
