package sparkdtc.internal.code

import java.io.InputStream
import java.nio.file.{Files, Path}
import java.util.concurrent.ConcurrentHashMap
import java.util.jar.JarFile
import java.util.zip.ZipFile

import scala.util.Try

import org.apache.xbean.asm9.ClassReader
import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.Using

/** The parsed bytecode of a loaded class. It is parsed once and shared by all keys.
  *
  * Lazy vals take their owner's lock, so they may only use one another in this order: fingerprint,
  * statement, field, body or class file, method.
  */
private[code] final class ClassFile private (val cls: Class[_], val node: ClassNode) {

  /** Whether the instance fields of this Scala 2.12 `object` are shown as static ones. */
  val isHoisted: Boolean = Hoisting(node)

  private val loaded = new ConcurrentHashMap[String, Option[Class[_]]]

  val methods: Vector[Method] = node.methods.asScala.map(new Method(this, _)).toVector
  val fields: Vector[Field] = node.fields.asScala.map(new Field(this, _)).toVector

  /** Local classes with a name are not anonymous: stored rows may hold their instances, under the
    * numbered name.
    */
  val isAnonymous: Boolean = Names.mayBeAnonymous(node.name) && (node.name.contains("$$") ||
    node.innerClasses.asScala.exists(inner => inner.name == node.name && inner.innerName == null))

  private val bySignature = methods.map(method => method.signature -> method).toMap
  private val byName = fields.map(field => field.name -> field).toMap

  lazy val initialiser: Initialiser = new Initialiser(this)
  lazy val shape: String = Shape.of(this)
  val label: String = Names.ofClass(node.name)
  lazy val print: Fingerprint = Fingerprint.ofClass(this)

  def digest: String = print.digest

  /** The methods of this class that assign each of its fields. */
  lazy val writers: Map[String, Vector[Method]] = {
    val pairs = for {
      method <- methods
      write <- method.code.collect { case insn: FieldInsnNode => insn }
      if write.owner == node.name && (write.getOpcode == PUTSTATIC || write.getOpcode == PUTFIELD)
    } yield write.name -> method
    pairs.distinct.groupMap(_._1)(_._2)
  }

  /** The classes whose methods or fields this one's code uses. */
  lazy val callees: Seq[Class[_]] = methods
    .flatMap(_.code)
    .collect {
      case call: MethodInsnNode  => call.owner
      case access: FieldInsnNode => access.owner
    }
    .distinct
    .flatMap(load)

  def method(signature: String): Option[Method] = bySignature.get(signature)
  def field(name: String): Option[Field] = byName.get(name)

  /** The class that this one's code means by an internal name. */
  def load(name: String): Option[Class[_]] =
    if (name == node.name) Some(cls)
    else loaded.computeIfAbsent(name, Classes.load(_, cls.getClassLoader))

  /** A class that may have been compiled along with this one. */
  def sibling(name: String): Option[ClassFile] =
    load(name).filter(Classes.location(_) == Classes.location(cls)).flatMap(ClassFile.of)

  def site(line: Int): Option[String] =
    Option(node.sourceFile).map(_.split('/').last + (if (line > 0) s":$line" else ""))

  def site: Option[String] = site(methods.map(_.firstLine).filter(_ > 0).minOption.getOrElse(0))
}

private[code] object ClassFile {

  /** None for a class made at run time, or one too new for Spark's bytecode reader. */
  val of: Class[_] => Option[ClassFile] = Classes.perClass { cls =>
    Try {
      val node = new ClassNode
      new ClassReader(bytes(cls)).accept(node, ClassReader.SKIP_FRAMES)
      new ClassFile(cls, node)
    }.toOption
  }

  // Reading through a jar's URL would answer from the JDK's cache of open jars, which outlives a
  // rebuild of the jar.
  private def bytes(cls: Class[_]): Array[Byte] = {
    val entry = cls.getName.replace('.', '/') + ".class"
    Classes.location(cls) match {
      case Some(folder) if Files.isDirectory(folder) => Files.readAllBytes(folder.resolve(entry))
      case Some(jar)                                 => fromJar(jar, entry)
      case None => drain(cls.getClassLoader.getResourceAsStream(entry))
    }
  }

  private def fromJar(path: Path, entry: String): Array[Byte] =
    Using.resource(new JarFile(path.toFile, false, ZipFile.OPEN_READ, JarFile.runtimeVersion)) {
      jar => drain(jar.getInputStream(jar.getEntry(entry)))
    }

  private def drain(stream: InputStream): Array[Byte] = Using.resource(stream)(_.readAllBytes())
}
