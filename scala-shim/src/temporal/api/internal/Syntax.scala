package sparkdtc.internal.temporal

import sparkdtc.temporal.{Finding, Formula}

/** The kinds of formula. Each works out its safe length as it is made. */
private[sparkdtc] object Syntax {
  private val ShownDepth = 5

  final case class Constant(value: Boolean) extends Formula[Any](1, false)

  final case class Now[L](name: String, predicate: L => Finding) extends Formula[L](1, false)

  /** All the formulas that `make` gives must hold. With a `site`, it may give none. */
  final case class Bind[L](name: String, make: L => Seq[Formula[L]], site: Option[String])
      extends Formula[L](1, true)

  final case class Not[L](inner: Formula[L]) extends Formula[L](inner.length, inner.binds)

  final case class Next[L](inner: Formula[L]) extends Formula[L](inner.length + 1, inner.binds)

  sealed abstract class Connective(val word: String)
  case object And extends Connective("and")
  case object Or extends Connective("or")
  final case class Implies(site: String) extends Connective("implies")

  final case class Junction[L](connective: Connective, left: Formula[L], right: Formula[L])
      extends Formula[L](left.length.max(right.length), left.binds || right.binds)

  /** `until`, or `eventually` if it has no `left`. The dual negates the operands and the result,
    * which gives `release` and `always`.
    */
  final case class Timed[L](
      left: Option[Formula[L]],
      right: Formula[L],
      timeout: Int,
      isDual: Boolean
  ) extends Formula[L](
        left.fold(1L)(_.length).max(right.length) + timeout - 1,
        left.exists(_.binds) || right.binds
      ) {
    Wrong.unless(timeout >= 1, s"The timeout of $word is $timeout. Give 1 or more batches.")

    def word: String =
      if (left.isEmpty) { if (isDual) "always" else "eventually" }
      else if (isDual) "release"
      else "until"
  }

  def text(formula: Formula[Nothing], depth: Int = ShownDepth): String = {
    def inner(part: Formula[Nothing]): String = if (depth == 0) "…" else text(part, depth - 1)
    def operand(part: Formula[Nothing]): String =
      if (part.isInstanceOf[Junction[_]] && depth > 0) s"(${inner(part)})" else inner(part)
    (formula: Any) match {
      case Constant(value)  => value.toString
      case one: Now[_]      => "\"" + one.name + "\""
      case one: Bind[_]     => (if (one.site.isEmpty) "bind" else "each") + "(\"" + one.name + "\")"
      case one: Not[_]      => s"not(${inner(one.inner)})"
      case one: Next[_]     => s"next(${inner(one.inner)})"
      case one: Junction[_] => s"${operand(one.left)} ${one.connective.word} ${operand(one.right)}"
      case one: Timed[_] =>
        s"${one.word}(${one.left.fold("")(inner(_) + ", ")}${inner(one.right)}, ${one.timeout})"
      case other => throw new MatchError(other.getClass)
    }
  }
}
