package sparkdtc.internal.runner

import java.nio.file.{Files, Paths}
import java.util.regex.Pattern

/** An object in the plan's JSON. What is absent is empty. */
private[runner] class Fields(json: Any) {
  private val fields = Some(json).collect { case all: Map[_, _] => all.toMap[Any, Any] }

  def text(name: String): Option[String] = get(name).map(_.toString)
  def texts(name: String): Seq[String] = items(name).map(_.toString)
  def patterns(name: String): Seq[Pattern] = texts(name).map(Pattern.compile(_, Pattern.DOTALL))
  def obj(name: String): Fields = new Fields(get(name).orNull)
  def objects(name: String): Seq[Fields] = items(name).map(new Fields(_))

  private def get(name: String): Option[Any] = fields.flatMap(_.get(name))
  private def items(name: String): Seq[Any] =
    get(name).collect { case all: Vector[_] => all }.getOrElse(Nil)
}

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

/** What the command asks of this driver; see `harness/protocol/plan.ts`. */
private[runner] final class Plan(file: String) {
  private val root = new Fields(Json.parse(Files.readString(Paths.get(file))))
  private val filters = root.patterns("filters")
  private val only = root.text("only").map(_ => root.texts("only").toSet)

  val targets: Seq[String] = root.texts("targets")
  val code: Seq[String] = root.texts("code")
  val done: Set[String] = root.texts("done").toSet
  val args: Seq[String] = root.texts("args")
  val reportLeaks: Boolean = root.text("reportLeaks").contains("true")
  val failFast: Boolean = root.text("failFast").contains("true")
  val generate: Option[String] = root.text("generate")
  val frameworks: Seq[Options] = root.obj("adapters").objects("frameworks").map(new Options(_))

  Variation.begin(root.obj("variation"))

  /** The place of each test, if the plan gives them an order. */
  val ranks: Map[String, Int] =
    if (root.text("ordered").contains("true")) root.texts("only").zipWithIndex.toMap else Map.empty

  val tracing: Tracing = Tracing.start(
    root.text("trace").contains("true"),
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
