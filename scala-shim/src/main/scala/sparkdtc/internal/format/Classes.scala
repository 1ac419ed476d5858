package sparkdtc.internal.format

import java.io.Externalizable
import java.lang.reflect.{Field, Method, Modifier, Proxy}

import scala.util.Try

import org.apache.spark.SparkContext
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{Dataset, SparkSession}
import org.apache.spark.util.AccumulatorV2

import sparkdtc.internal.Fields

/** What the formats need to know about the class of a stored object. */
private[format] object Classes {
  private val PlatformPackages = Seq("java.", "scala.", "org.apache.spark.")

  private val LiveHandles: Seq[Class[_]] = Seq(
    classOf[SparkContext],
    classOf[SparkSession],
    classOf[RDD[_]],
    classOf[Dataset[_]],
    classOf[Broadcast[_]],
    classOf[AccumulatorV2[_, _]]
  )

  def contextLoader: ClassLoader =
    Option(Thread.currentThread().getContextClassLoader).getOrElse(getClass.getClassLoader)

  def isJdk(cls: Class[_]): Boolean =
    cls.getClassLoader == null || cls.getClassLoader == ClassLoader.getPlatformClassLoader

  /** Of the JDK, Scala or Spark, whose versions are part of every key. */
  def isPlatform(name: String): Boolean = PlatformPackages.exists(name.startsWith)
  def isPlatform(cls: Class[_]): Boolean = isJdk(cls) || isPlatform(cls.getName)

  /** Why no format can keep instances of a class, if none can. */
  def refusal(cls: Class[_]): Option[String] =
    if (cls.isArray) refusal(cls.getComponentType)
    else if (LiveHandles.exists(_.isAssignableFrom(cls)))
      Some(s"a row that holds a ${cls.getName}, which belongs to one run")
    else if (Proxy.isProxyClass(cls)) Some("a row that holds a dynamic proxy")
    else if (isPlatform(cls) || classOf[Enum[_]].isAssignableFrom(cls)) None
    else if (isNumbered(cls))
      Some(
        s"a row that holds the anonymous or local class ${cls.getName}, whose name changes with " +
          "unrelated edits"
      )
    else if (cls.getName.endsWith("$") && singleton(cls).isEmpty)
      Some(s"the identity of ${cls.getName}, an object declared inside a class or trait")
    else None

  def lambdaRefusal(owner: String): String =
    s"a row that holds a lambda of $owner, whose name changes with unrelated edits"

  /** The field that holds the one instance of a Scala `object`. */
  def singleton(cls: Class[_]): Option[Field] =
    if (!cls.getName.endsWith("$")) None
    else Try(cls.getDeclaredField("MODULE$")).toOption.map(accessible)

  /** The fields that hold an instance's state, inherited ones first. A transient `lazy val` is left
    * out with its flag, since it computes itself again.
    */
  def fields(cls: Class[_], of: Class[_] => Boolean = _ => true): Vector[Field] =
    lineage(cls).filter(of).reverse.flatMap { owner =>
      lazy val methods = owner.getDeclaredMethods.map(_.getName).toSet
      def recomputes(field: Field) = Modifier.isTransient(field.getModifiers) &&
        (field.getName.startsWith("bitmap$") ||
          methods(Fields.sourceName(field) + "$lzycompute") ||
          methods(field.getName + "$lzycompute"))
      owner.getDeclaredFields
        .filterNot(field => Modifier.isStatic(field.getModifiers) || recomputes(field))
        .map(accessible)
    }

  def isSerializable(cls: Class[_]): Boolean = classOf[java.io.Serializable].isAssignableFrom(cls)

  def isSkippedByJava(field: Field): Boolean =
    Modifier.isTransient(field.getModifiers) || !isSerializable(field.getDeclaringClass)

  /** Whether the class tells Java serialization how to write or read it. */
  def writesItself(cls: Class[_]): Boolean =
    isSerializable(cls) && (classOf[Externalizable].isAssignableFrom(cls) ||
      Seq("writeObject" -> 1, "readObject" -> 1, "writeReplace" -> 0).exists { case (name, arity) =>
        method(cls, name, arity).isDefined
      })

  /** The method by which a class swaps a fresh copy for its canonical instance. */
  def readResolve(cls: Class[_]): Option[Method] =
    method(cls, "readResolve", 0)
      .filter(found => found.getDeclaringClass == cls || !Modifier.isPrivate(found.getModifiers))
      .filter(_ => isSerializable(cls))
      .map(accessible)

  /** Whether a field holds something other than what a blank instance has there. */
  def isSet(field: Field, instance: Any): Boolean = field.get(instance) match {
    case null                            => false
    case _ if !field.getType.isPrimitive => true
    case value                           => value != 0 && value != false
  }

  private def isNumbered(cls: Class[_]): Boolean =
    Iterator
      .iterate[Class[_]](cls)(_.getEnclosingClass)
      .takeWhile(_ != null)
      .exists(it => it.isAnonymousClass || it.isLocalClass || it.getName.contains("$$anon"))

  def lineage(cls: Class[_]): Vector[Class[_]] =
    Iterator.iterate[Class[_]](cls)(_.getSuperclass).takeWhile(_ != null).toVector

  private def method(cls: Class[_], name: String, arity: Int): Option[Method] =
    lineage(cls).iterator
      .flatMap(_.getDeclaredMethods)
      .find(method => method.getName == name && method.getParameterCount == arity)

  private def accessible[A <: java.lang.reflect.AccessibleObject](member: A): A = {
    member.setAccessible(true)
    member
  }
}
