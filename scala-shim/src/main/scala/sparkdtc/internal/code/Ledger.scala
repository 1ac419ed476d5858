package sparkdtc.internal.code

import scala.collection.mutable

import sparkdtc.internal.key.{Component, Doubt, Evidence, HashAlgorithm}

/** Collects the facts that make up the code digest, and words the doubts. */
private[code] final class Ledger(hash: HashAlgorithm, evidence: Evidence) {
  private val facts = mutable.HashSet.empty[String]
  private val doubts = mutable.HashMap.empty[Doubt.Kind, Int].withDefaultValue(0)

  def fact(text: String): Unit = facts += text

  /** A fact that `explain` can name. */
  def fact(id: String, component: Component): Unit =
    if (facts.add(s"$id ${component.digest}")) evidence.note(component)

  def note(component: Component): Unit = evidence.note(component)

  /** The order in which facts were found is no part of the digest. */
  def digest(): String = hash.of(facts.toSeq.sorted: _*)

  /** @param does
    *   what the code does, such as "reads the clock"
    * @param how
    *   the instruction that shows it, such as "calls System.nanoTime"
    */
  def doubt(kind: Doubt.Kind, trail: Trail, does: String, how: String): Unit =
    if (trail.phase != Phase.MakingSession) {
      doubts(kind) += 1
      if (doubts(kind) <= Ledger.MaxDoubtsPerKind) {
        evidence.doubt(kind, reason(kind, trail, does, how))
      }
    }

  private def reason(kind: Doubt.Kind, trail: Trail, does: String, how: String): String = {
    val user = trail.user.map { case (method, index) =>
      method.label + method.site(index).fold("")(site => s" ($site)")
    }
    val chain = (user ++ trail.library.map(_.label)).mkString(" reaches ")
    val subject =
      if (chain.isEmpty) "it" else if (trail.library.isEmpty) chain else s"$chain, which"
    val trust = trail.library.fold("") { method =>
      s"; if that is harmless, add ${method.file.cls.getPackageName} to trustedLibraries"
    }
    s"${trail.role} $does: $subject $how. ${Ledger.advice(kind)}$trust"
  }
}

private object Ledger {
  private val MaxDoubtsPerKind = 20

  private def advice(kind: Doubt.Kind): String = kind match {
    case Doubt.Volatile =>
      "Use a seed or a fixed value, or pass freeze = true to keep the first result"
    case Doubt.External =>
      "Read it on the driver and capture the value, or declare it with the version option"
    case Doubt.Effect => "A hit would skip that, so move it after the checkpoint"
    case Doubt.Opaque => "Call the code directly and capture plain data, or checkpoint earlier"
  }
}
