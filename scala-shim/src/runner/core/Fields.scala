package sparkdtc.internal.runner

import java.util.regex.Pattern

/** An object in the plan's JSON. What is absent is empty. */
private[runner] class Fields(json: Any) {
  private val fields = Some(json).collect { case all: Map[_, _] => all.toMap[Any, Any] }

  def text(name: String): Option[String] = get(name).map(_.toString)
  def flag(name: String): Boolean = text(name).contains("true")
  def texts(name: String): Seq[String] = items(name).map(_.toString)
  def patterns(name: String): Seq[Pattern] = texts(name).map(Pattern.compile(_, Pattern.DOTALL))
  def obj(name: String): Fields = new Fields(get(name).orNull)
  def objects(name: String): Seq[Fields] = items(name).map(new Fields(_))

  private def get(name: String): Option[Any] = fields.flatMap(_.get(name))
  private def items(name: String): Seq[Any] =
    get(name).collect { case all: Vector[_] => all }.getOrElse(Nil)
}
