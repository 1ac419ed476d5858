package org.apache.spark.sql.dtc.generate.host

import java.lang.reflect.{Constructor, Field, Modifier}

import scala.util.Try

/** Objects that their constructor's arguments make, and whose fields give those back. */
private[host] object Records {
  def isTuple(kind: Class[_]): Boolean = kind.getName.startsWith("scala.Tuple")

  def field(kind: Class[_], name: String): Option[Field] =
    Try(kind.getDeclaredField(name)).toOption
      .filter(found => !Modifier.isStatic(found.getModifiers) && found.trySetAccessible())
      .orElse(Option[Class[_]](kind.getSuperclass).flatMap(field(_, name)))

  /** The public one that takes these fields. */
  def constructor(kind: Class[_], names: Seq[String]): Option[Constructor[_]] = {
    val types = names.map(field(kind, _).map(_.getType))
    kind.getConstructors.find(_.getParameterTypes.toSeq.map(Option(_)) == types)
  }

  /** The arguments that make a value again. Scala keeps their names in the class. */
  def arguments(value: Any): Option[Seq[Any]] = {
    val kind = value.getClass
    kind.getConstructors.toSeq.sortBy(-_.getParameterCount).headOption.flatMap { widest =>
      val fields = widest.getParameters.toSeq.map(one => field(kind, one.getName))
      Some(fields.flatten.map(_.get(value))).filter(all => all.nonEmpty && all.size == fields.size)
    }
  }

  def module(kind: Class[_]): Option[AnyRef] = Try(kind.getField("MODULE$").get(null)).toOption
}
