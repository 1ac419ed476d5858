package org.apache.spark.sql.dtc.generate.code

import org.apache.spark.sql.dtc.generate.Expr
import org.json4s._

/** Puts live values, and all of the project's code that they can run, into the path language.
  *
  * @param originalBytes
  *   a class as it was before `Weaver`, by its name with dots
  * @param fileOf
  *   the path from the project's folder, for a class's name and that of its source file
  */
final class Translator(
    isProject: String => Boolean,
    originalBytes: String => Option[Array[Byte]],
    fileOf: (String, String) => String
) {
  private val routines = new Routines(new Classes(isProject, originalBytes), fileOf)

  def value(live: Any): JValue = routines.constants.of(live)

  /** As `value`, but always a closure: a set, a map or any other object is called by `method`. */
  def function(live: Any, arity: Int, method: String = "apply"): JValue = {
    val translated = value(live)
    if (translated \ "k" == JString("closure")) translated
    else Expr.closure(routines.calling(live.getClass, method, arity), Seq(translated))
  }

  def define(name: String, routine: JValue): Unit = routines.defined(name) = routine

  def site(id: String, file: String, line: Int, text: Option[String] = None): Unit =
    routines.place(id, file, line, text)

  def functions: JObject = {
    routines.finish()
    JObject(routines.defined.toList)
  }

  def sites: JObject = {
    routines.finish()
    JObject(routines.sites.toList)
  }
}
