package sparkdtc.temporal

import scala.language.implicitConversions

import sparkdtc.internal.temporal.{Site, Syntax}

/** A statement about a word of `L`s, read from some letter onward. The functions of
  * [[sparkdtc.temporal]] make them.
  */
abstract class Formula[-L] private[sparkdtc] (
    private[sparkdtc] val length: Long,
    private[sparkdtc] val binds: Boolean
) {

  /** A length at which every word gives a verdict. With a `bind`, that depends on the word. */
  final def safeLength: Option[Long] = Some(length).filterNot(_ => binds)

  final def and[M <: L](that: Formula[M]): Formula[M] = Syntax.Junction(Syntax.And, this, that)

  final def or[M <: L](that: Formula[M]): Formula[M] = Syntax.Junction(Syntax.Or, this, that)

  final def implies[M <: L](that: Formula[M]): Formula[M] =
    Syntax.Junction(Syntax.Implies(Site.ofCaller()), this, that)

  final def unary_! : Formula[L] = Syntax.Not(this)

  // By identity and to a fixed depth, since a formula may be too deep to recurse into.
  final override def equals(other: Any): Boolean = super.equals(other)

  final override def hashCode: Int = System.identityHashCode(this)

  final override def toString: String = Syntax.text(this)
}

/** What a predicate found, with the reason for a failure's report. A `Boolean` converts both ways. */
final class Finding private[sparkdtc] (val holds: Boolean, describe: () => String) {
  def reason: String = describe()

  def &&(that: => Finding): Finding = if (holds) that else this

  def ||(that: => Finding): Finding = if (holds) this else that

  def unary_! : Finding = new Finding(!holds, describe)

  override def toString: String = if (reason.isEmpty) holds.toString else s"$holds: $reason"
}

object Finding {
  def apply(holds: Boolean, reason: => String): Finding = new Finding(holds, () => reason)

  implicit def fromBoolean(holds: Boolean): Finding = Finding(holds, "")

  implicit def toBoolean(finding: Finding): Boolean = finding.holds
}
