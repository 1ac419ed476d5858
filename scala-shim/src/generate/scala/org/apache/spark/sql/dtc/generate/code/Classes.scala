package org.apache.spark.sql.dtc.generate.code

import java.lang.reflect.{Field, Modifier}

import scala.collection.mutable

import org.apache.xbean.asm9.ClassReader
import org.apache.xbean.asm9.tree.ClassNode

import Body.listed

/** The hierarchy, from loaded classes, and the project's code, from bytes that have no probes. */
private[code] final class Classes(
    val isProject: String => Boolean,
    originalBytes: String => Option[Array[Byte]]
) {
  private val loaders = mutable.LinkedHashSet(Thread.currentThread.getContextClassLoader)
  private val parsed = mutable.Map.empty[String, Map[String, Body]]

  /** A live value shows which loader has the project. */
  def meet(cls: Class[_]): Unit = Option(cls.getClassLoader).foreach(loaders += _)

  def load(name: String): Option[Class[_]] = loaders.toList.reverse.iterator
    .map(loader => Classes.attempt[Class[_]](Class.forName(name, false, loader)))
    .collectFirst { case Some(cls) => cls }

  /** The class, its superclasses, and then its interfaces. */
  def ancestors(cls: Class[_]): Seq[Class[_]] = {
    def interfaces(of: Class[_]): Seq[Class[_]] =
      of.getInterfaces.toSeq.flatMap(one => one +: interfaces(one))
    val supers = Iterator.iterate[Class[_]](cls)(_.getSuperclass).takeWhile(_ != null).toVector
    (supers ++ supers.flatMap(interfaces)).distinct
  }

  def otherNames(cls: Class[_]): Seq[String] = ancestors(cls).tail.map(_.getName)

  def fields(cls: Class[_]): Seq[Field] = ancestors(cls).reverse
    .flatMap(one => Classes.attempt(one.getDeclaredFields.toSeq).getOrElse(Nil))

  def instanceFields(cls: Class[_]): Seq[Field] =
    fields(cls).filterNot(field => Modifier.isStatic(field.getModifiers))

  /** The methods with code that a class of the project declares, by name and descriptor. */
  def methods(name: String): Map[String, Body] = parsed.getOrElseUpdate(
    name,
    Some(name).filter(isProject).flatMap(originalBytes).fold(Map.empty[String, Body]) { bytes =>
      val node = new ClassNode
      new ClassReader(bytes).accept(node, ClassReader.SKIP_FRAMES)
      val withCode = listed(node.methods).filter(_.instructions.size > 0)
      withCode.map(method => (method.name + method.desc) -> new Body(node, method)).toMap
    }
  )

  /** The project's code that a call runs on an instance of just this class. */
  def resolve(name: String, signature: String): Option[Body] =
    methods(name).get(signature).orElse {
      val inherited = if (isProject(name)) load(name).toSeq.flatMap(ancestors) else Nil
      val having = inherited.filter(one => methods(one.getName).contains(signature))
      having
        .find(one => !having.exists(other => other != one && one.isAssignableFrom(other)))
        .map(one => methods(one.getName)(signature))
    }
}

private[code] object Classes {

  /** Loading may fail for want of an optional jar, and the user's initialisers may throw. */
  def attempt[A](body: => A): Option[A] =
    try Some(body)
    catch { case _: Exception | _: LinkageError => None }
}
