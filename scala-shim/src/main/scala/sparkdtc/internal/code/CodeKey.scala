package sparkdtc.internal.code

import sparkdtc.internal.key.{Doubt, Evidence}

/** The part of one checkpoint key that covers JVM values and the code they can reach. */
final class CodeKey(
    settings: CodeSettings,
    evidence: Evidence,
    foreign: PartialFunction[AnyRef, String]
) {
  def value(value: Any, role: String): String = value match {
    case null => "null"
    case _: String | _: Int | _: Long | _: Boolean =>
      settings.hash.of(value.getClass.getName, value.toString)
    case other => foreign.applyOrElse(other.asInstanceOf[AnyRef], (_: AnyRef) => unknown(role))
  }

  def uses(cls: Class[_]): Unit = unknown(cls.getName)
  def calls(cls: Class[_], method: String): Unit = unknown(s"${cls.getName}.$method")
  def mutablesSeen: Int = 0
  def finish(): String = settings.hash.of()
  def instantiated: Set[Class[_]] = Set.empty

  private def unknown(what: String): String = {
    evidence.doubt(Doubt.Opaque, s"$what cannot be identified")
    "opaque"
  }
}
