package sparkdtc.internal.code

import java.nio.file.{Files, Path}

import scala.collection.mutable

import org.apache.spark.SparkContext
import org.apache.xbean.asm9.Opcodes.{ACC_ABSTRACT, ACC_PRIVATE, ACC_STATIC}

/** Whose code a class is. Open code is read method by method; the rest is known by a table. */
private[code] sealed abstract class Origin(val isOpen: Boolean)

private[code] object Origin {

  /** The JDK, Scala, Spark and this library. The engine keys their versions. */
  case object Platform extends Origin(false)

  /** Another jar in Spark's own folder. */
  final case class Bundled(jar: Path) extends Origin(false)

  final case class Trusted(location: Path) extends Origin(false)
  final case class Scanned(location: Path) extends Origin(true)
  case object Project extends Origin(true)
}

/** Draws the line around project code, and finds methods and fields on the open side of it. */
private[code] final class Scope(settings: CodeSettings) {
  import Scope._

  private lazy val projectCode = settings.projectCode.map(Classes.real).toSet
  private val trusted = (TrustedLibraries.prefixes ++ settings.trustedLibraries)
    .map(_.trim.stripSuffix("*").stripSuffix(".") + ".")
  private val origins = mutable.HashMap.empty[Class[_], Origin]
  private val openFiles = mutable.HashMap.empty[Class[_], Vector[ClassFile]]
  private val resolved = mutable.HashMap.empty[(Class[_], String), Seq[Method]]
  private val declarers = mutable.HashMap.empty[(Class[_], String), Seq[Class[_]]]

  def origin(cls: Class[_]): Origin =
    if (Classes.isJdk(cls)) Origin.Platform else origins.getOrElseUpdate(cls, classify(cls))

  def isOpen(cls: Class[_]): Boolean = origin(cls).isOpen
  def isProject(file: ClassFile): Boolean = origin(file.cls) == Origin.Project

  def isPlatformJar(location: Path): Boolean =
    CoreLocations(location) || isCoreJar(location) || SparkFolder.contains(location.getParent)

  /** The open classes and interfaces among a class and its supertypes. */
  def files(cls: Class[_]): Vector[ClassFile] =
    openFiles.getOrElseUpdate(cls, Classes.lineage(cls).filter(isOpen).flatMap(ClassFile.of(_)))

  def field(cls: Class[_], name: String): Option[Field] =
    files(cls).iterator.flatMap(_.field(name)).nextOption()

  /** The open code that a call on an instance of exactly this class can run. */
  def implementations(cls: Class[_], signature: String): Seq[Method] =
    resolved.getOrElseUpdate(cls -> signature, resolve(cls, signature))

  private def resolve(cls: Class[_], signature: String): Seq[Method] = {
    val declared = files(cls).flatMap(_.method(signature))
    val inherited = declared.filter(m => m.file.cls == cls || !m.has(ACC_PRIVATE))
    // Which default method wins is left open: counting all of them is safe.
    val (defaults, ofClasses) = inherited.partition(_.file.cls.isInterface)
    val exact = inherited.headOption.filter(m => m.file.cls == cls && !m.has(ACC_ABSTRACT))
    exact
      .orElse(ofClasses.headOption)
      .fold(defaults.filterNot(_.has(ACC_STATIC)))(Vector(_))
      .filterNot(_.has(ACC_ABSTRACT))
  }

  /** The closed supertypes that may declare a method of this name. */
  def closedDeclarers(cls: Class[_], name: String): Seq[Class[_]] = declarers.getOrElseUpdate(
    cls -> name,
    Classes.lineage(cls).filter(c => !isOpen(c) && Classes.methodNames(c).forall(_(name)))
  )

  private def classify(cls: Class[_]): Origin = {
    val name = cls.getName
    Classes.location(cls) match {
      case None => Origin.Project
      // An assembly holds Spark and the project in one jar.
      case Some(at) if CoreLocations(at) && CorePackages(name)      => Origin.Platform
      case Some(at) if projectCode(at)                              => Origin.Project
      case Some(at) if projectCode.isEmpty && Files.isDirectory(at) => Origin.Project
      case Some(_) if name.startsWith("sparkdtc.")                  => Origin.Platform
      case Some(at) if isCoreJar(at) && CorePackages(name)          => Origin.Platform
      case Some(at) if SparkFolder.contains(at.getParent)           => Origin.Bundled(at)
      case Some(at) if trusted.exists(name.startsWith)              => Origin.Trusted(at)
      case Some(at)                                                 => Origin.Scanned(at)
    }
  }
}

private object Scope {
  private val CorePackages = Glob("scala.*|org.apache.spark.*|sparkdtc.*")

  private val CoreLocations: Set[Path] =
    Set[Class[_]](classOf[SparkContext], classOf[Option[_]], classOf[CodeKey])
      .flatMap(Classes.location(_))

  /** The folder of a Spark distribution. A build tool's cache has a folder for each jar. */
  private val SparkFolder: Option[Path] = for {
    core <- Classes.location(classOf[SparkContext])
    scala <- Classes.location(classOf[Option[_]])
    if core != scala && core.getParent == scala.getParent && !Files.isDirectory(core)
  } yield core.getParent

  private val CoreJars = Glob(
    s"spark-*-${org.apache.spark.SPARK_VERSION}.jar",
    s"scala-*-${scala.util.Properties.versionNumberString}.jar"
  )

  private def isCoreJar(location: Path): Boolean = CoreJars(s"${location.getFileName}")
}
