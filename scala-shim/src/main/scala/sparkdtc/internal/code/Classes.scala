package sparkdtc.internal.code

import java.lang.reflect.Modifier
import java.nio.file.{Path, Paths}

import scala.util.Try

/** What reflection tells of a loaded class. Nothing here initialises one. */
private[code] object Classes {

  /** A cache that lives in each class, and so goes when its loader does. */
  def perClass[T](make: Class[_] => T): Class[_] => T = {
    val values = new ClassValue[T] { def computeValue(cls: Class[_]): T = make(cls) }
    values.get(_)
  }

  /** The class and its superclasses, nearest first. */
  def chain(cls: Class[_]): List[Class[_]] =
    if (cls == null) Nil else cls :: chain(cls.getSuperclass)

  /** The chain, then every interface. */
  val lineage: Class[_] => Vector[Class[_]] = perClass { cls =>
    val parents = Option[Class[_]](cls.getSuperclass).toVector ++ cls.getInterfaces
    (chain(cls).toVector ++ parents.flatMap(lineage(_))).distinct
  }

  val lineageNames: Class[_] => Set[String] = perClass(lineage(_).map(_.getName).toSet)

  /** The names of the methods that the class itself declares and others can call. */
  val methodNames: Class[_] => Option[Set[String]] = perClass { cls =>
    linked(cls.getDeclaredMethods).map { methods =>
      methods.filterNot(method => Modifier.isPrivate(method.getModifiers)).map(_.getName).toSet
    }
  }

  /** The jar or folder that the class came from. */
  val location: Class[_] => Option[Path] = perClass { cls =>
    for {
      source <- Option(cls.getProtectionDomain.getCodeSource)
      url <- Option(source.getLocation) if url.getProtocol == "file"
    } yield real(Try(Paths.get(url.toURI)).getOrElse(Paths.get(url.getPath)))
  }

  def real(path: Path): Path = Try(path.toRealPath()).getOrElse(path.toAbsolutePath.normalize)

  def isJdk(cls: Class[_]): Boolean = {
    val loader = cls.getClassLoader
    loader == null || loader == ClassLoader.getPlatformClassLoader
  }

  /** Whether the class is that of a Scala `object` with one instance in the JVM. */
  val isModule: Class[_] => Boolean = perClass { cls =>
    cls.getName.endsWith("$") &&
    linked(cls.getDeclaredFields).exists(_.exists(_.getName == "MODULE$"))
  }

  /** A suite holds every one of its tests, so it never counts as a whole. */
  def isSuite(cls: Class[_]): Boolean = Suites.exists(lineageNames(cls))

  /** Final, or a case class, which hardly anyone extends. */
  def isLeaf(cls: Class[_]): Boolean = Modifier.isFinal(cls.getModifiers) ||
    !Modifier.isAbstract(cls.getModifiers) && classOf[Product].isAssignableFrom(cls)

  def load(name: String, loader: ClassLoader): Option[Class[_]] =
    try Some(Class.forName(name.replace('/', '.'), false, loader))
    catch { case _: ClassNotFoundException | _: LinkageError => None }

  def element(cls: Class[_]): Class[_] = if (cls.isArray) element(cls.getComponentType) else cls

  /** Reflection loads the types of all members, and some may be missing. */
  def linked[T](reflect: => T): Option[T] =
    try Some(reflect)
    catch { case _: LinkageError => None }

  private val Suites = Seq("org.scalatest.Suite", "munit.Suite", "junit.framework.TestCase")
}
