package org.apache.spark.sql.dtc.generate.code

import org.apache.spark.sql.dtc.generate.Expr
import org.apache.xbean.asm9.Type
import org.json4s._

/** The expressions that only bytecode needs. */
private[code] object Jvm {
  def run(routine: String, args: Seq[JValue], site: Option[String]): JValue =
    Expr.applied(Expr.closure(routine), args, site)

  /** An instruction, as `features/generate/models/jvm/instructions.ts` models it. */
  def op(name: String, args: Seq[JValue], more: (String, JValue)*): JValue =
    Expr.modelled(s"jvm:$name", args, more: _*)

  def sortOf(kind: Type): JValue = kind.getDescriptor match {
    case "Z"                         => JString("bool")
    case "B" | "C" | "S" | "I" | "J" => JString("int")
    case "F" | "D"                   => JString("real")
    case "Ljava/lang/String;"        => JString("text")
    case _                           => JNothing
  }

  /** Bytecode has one type for truth values, characters and ints. What outlives a frame has three. */
  def declared(value: JValue, kind: Type): JValue = kind.getDescriptor match {
    case letter @ ("Z" | "C" | "I") => op("as", Seq(value), "detail" -> JString(letter))
    case _                          => value
  }
}
