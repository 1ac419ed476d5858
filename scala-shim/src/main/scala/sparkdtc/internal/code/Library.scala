package sparkdtc.internal.code

import java.io.InputStream
import java.net.{JarURLConnection, URL}
import java.nio.file.{Files, Path, Paths}
import java.nio.file.attribute.BasicFileAttributes
import java.util.{Collections, WeakHashMap}
import java.util.concurrent.ConcurrentHashMap
import java.util.zip.ZipFile

import scala.collection.mutable
import scala.util.Try

import org.apache.xbean.asm9.ClassReader

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.Using
import sparkdtc.internal.key.HashAlgorithm.Sha256

/** A jar or class folder outside the project, identified by its entries' names and contents.
  *
  * @param mentions
  *   one class from each package that it refers to and does not hold
  */
private[code] final case class Library(digest: String, mentions: Seq[String])

private[code] object Library {
  private val BuildRecords = Glob("META-INF/MANIFEST.MF|META-INF/maven/*|META-INF/INDEX.LIST")
  private val ClassConstant = 7

  private val byStamp = new ConcurrentHashMap[Path, (String, Library)]
  private val bundles = new ConcurrentHashMap[Path, String]

  // A loader goes on running the jar it opened, even when the file is replaced.
  private val byLoader = Collections.synchronizedMap(
    new WeakHashMap[ClassLoader, ConcurrentHashMap[Path, (Library, Seq[Path])]]
  )

  /** The library, and where the loader finds the classes that it mentions. */
  def of(location: Path, loader: ClassLoader): (Library, Seq[Path]) =
    byLoader
      .computeIfAbsent(loader, _ => new ConcurrentHashMap)
      .computeIfAbsent(
        location,
        _ => {
          val library = current(location)
          (library, library.mentions.flatMap(locate(_, loader)).distinct)
        }
      )

  /** Spark's version stands for its jars, but anyone can add one to the folder. The checksums in
    * the jar's index tell a rebuild without reading its tens of megabytes.
    */
  def bundled(jar: Path): String = bundles.computeIfAbsent(
    jar,
    _ =>
      Using.resource(new ZipFile(jar.toFile)) { zip =>
        val entries = zip.entries.asScala.filterNot(entry => BuildRecords(entry.getName))
        entries.foldLeft(Sha256.hasher())((h, e) => h.text(e.getName).number(e.getCrc)).hex()
      }
  )

  /** The file's name without its version. */
  def name(location: Path): String =
    s"${location.getFileName}".stripSuffix(".jar").replaceFirst("-\\d.*", "")

  private def current(location: Path): Library = {
    val now = Sha256.of(files(location).map(stamp): _*)
    Option(byStamp.get(location)).collect { case (`now`, library) => library }.getOrElse {
      val library = read(location)
      byStamp.put(location, now -> library)
      library
    }
  }

  private def stamp(file: Path): String = {
    val facts = Files.readAttributes(file, classOf[BasicFileAttributes])
    val changed = Try(Files.getAttribute(file, "unix:ctime")).getOrElse(System.nanoTime)
    s"$file ${facts.size} ${facts.lastModifiedTime} ${facts.fileKey} $changed"
  }

  private def files(location: Path): Seq[Path] =
    Using.resource(Files.walk(location))(_.iterator.asScala.filter(Files.isRegularFile(_)).toVector)

  private def read(location: Path): Library =
    if (Files.isDirectory(location)) {
      summarise(files(location).map { file =>
        location.relativize(file).asScala.mkString("/") -> (() => Files.newInputStream(file))
      })
    } else {
      Using.resource(new ZipFile(location.toFile)) { zip =>
        val entries = zip.entries.asScala.filterNot(_.isDirectory).toVector
        summarise(entries.map(entry => entry.getName -> (() => zip.getInputStream(entry))))
      }
    }

  private def summarise(entries: Seq[(String, () => InputStream)]): Library = {
    val hasher = Sha256.hasher()
    val mentioned = mutable.HashSet.empty[String]
    for ((name, open) <- entries.sortBy(_._1) if !BuildRecords(name)) {
      val bytes = Using.resource(open())(_.readAllBytes())
      hasher.text(name).bytes(bytes)
      if (name.endsWith(".class")) mentioned ++= Try(classesIn(bytes)).getOrElse(Nil)
    }
    val held = entries.map(_._1.stripSuffix(".class")).toSet
    val outside = mentioned.filterNot(name => held(name) || name.startsWith("java/")).toSeq.sorted
    // Jars that share a package, as ScalaTest's modules do, can only be told apart class by class.
    val ownPackages = held.map(packageOf)
    val (shared, others) = outside.partition(name => ownPackages(packageOf(name)))
    Library(hasher.hex(), shared ++ others.distinctBy(packageOf))
  }

  private def packageOf(name: String): String = name.take(name.lastIndexOf('/'))

  private def classesIn(bytes: Array[Byte]): Seq[String] = {
    val reader = new ClassReader(bytes)
    val buffer = new Array[Char](reader.getMaxStringLength)
    (1 until reader.getItemCount)
      .map(reader.getItem)
      .filter(offset => offset > 0 && reader.readByte(offset - 1) == ClassConstant)
      .map(reader.readUTF8(_, buffer))
      .filterNot(_.startsWith("["))
  }

  private def locate(className: String, loader: ClassLoader): Option[Path] =
    Option(loader.getResource(className + ".class")).flatMap(root(_, className)).map(Classes.real)

  private def root(url: URL, className: String): Option[Path] = url.getProtocol match {
    case "jar" =>
      Some(Paths.get(url.openConnection().asInstanceOf[JarURLConnection].getJarFileURL.toURI))
    case "file" => Some(className.split('/').foldLeft(Paths.get(url.toURI))((p, _) => p.getParent))
    case _      => None
  }
}
