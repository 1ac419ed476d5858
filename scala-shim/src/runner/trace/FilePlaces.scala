package org.apache.spark.sql.dtc.runner

import java.io.File
import java.lang.management.ManagementFactory
import java.net.URI
import java.nio.file.{FileSystems, Path, Paths}

import scala.util.Try

/** Sorts the paths that a run touches: inputs, resources, temporary files, and those of no concern. */
private[runner] final class FilePlaces(ledger: Ledger, code: Seq[String], scratch: Seq[String]) {
  import FilePlaces._

  private def property(name: String): Seq[String] =
    Masters.submitted.get(name).orElse(sys.props.get(name)).toSeq.filter(_.nonEmpty)

  private val stores = property("spark.dtc.store") ++ property("spark.dtc.readStore")
  private val project = property("spark.dtc.project").flatMap(spellings)
  private val classFolders = code.flatMap(spellings)
  private val temporary = property("java.io.tmpdir").flatMap(spellings)
  private val warehouse = property("spark.sql.warehouse.dir").flatMap(spellings)
  private val own = (scratch ++ sys.env.get("HARNESS_DAEMON_HOME") ++
    sys.env.get("HARNESS_EVENTS").map(new File(_).getParent)).flatMap(spellings)
  private val ignored = own ++ (Seq("/proc", "/sys", "/dev") ++ stores ++
    Seq("java.home", "spark.dtc.digestCache").flatMap(property) ++
    property("spark.local.dir").flatMap(_.split(',')) ++
    sys.env.get("SPARK_HOME").toSeq.flatMap(home => Seq(s"$home/jars", s"$home/work")))
    .flatMap(spellings)

  private val libraries = new java.util.HashSet[String]
  for (list <- property("java.class.path"); jar <- list.split(File.pathSeparator))
    if (jar.endsWith(".jar")) spellings(jar).foreach(one => libraries.add(one.toString))

  def isLibrary(file: String): Boolean = libraries.contains(file)

  def isStore(uri: URI): Boolean =
    stores.exists(store => s"$uri/".startsWith(store.stripSuffix("/") + "/"))

  def read(file: AnyRef, kind: String): Unit = pathOf(file).foreach { path =>
    classFolders.find(path.startsWith) match {
      // Class loaders look at the folder itself.
      case Some(folder) if folder == path && kind == Use.Path => ()
      case Some(folder) =>
        val unit = s"f:${folder.relativize(path)}"
        if (!Outside.kept.contains(Use.Code -> unit)) ledger.stamp(Use.Code, unit)
        if (kind == Use.Tree) ledger.stamp(Use.Code, "e:")
      case None =>
        if (!isPassing(path) && !isIgnored(path)) ledger.stamp(kind, path.toString)
    }
    ledger.find(Use.Content, path.toString).foreach(ledger.stamp)
  }

  def write(file: AnyRef): Unit = pathOf(file).foreach { path =>
    val isPassingFile = isPassing(path)
    if (if (isPassingFile) !path.toString.matches(SparksOwn) else !isIgnored(path)) {
      val written = ledger.use(if (isPassingFile) Use.Scribbled else Use.Written, path.toString)
      written.feeds = Some(ledger.use(Use.Content, path.toString))
      ledger.stamp(written)
    }
  }

  def create(file: AnyRef): Unit =
    if (pathOf(file).exists(_.toFile.exists)) read(file, Use.Path) else write(file)

  private def isIgnored(path: Path): Boolean = ignored.exists(path.startsWith) ||
    temporary.contains(path) || (isNative(path) && !project.exists(path.startsWith))

  /** Codecs look for these all over the machine, and unpack them under new names. */
  private def isNative(path: Path): Boolean = Native.findFirstIn(path.toString).isDefined

  /** Whether it is in our warehouse, or under a random name that this JVM made in the temporary folder. */
  private def isPassing(path: Path): Boolean =
    if (isIgnored(path)) warehouse.exists(path.startsWith)
    else
      !project.exists(path.startsWith) && temporary.exists { folder =>
        path.startsWith(folder) && path != folder && {
          val top = folder.resolve(path.getName(folder.getNameCount)).toFile
          RandomName
            .findFirstIn(top.getName)
            .isDefined && (!top.exists || top.lastModified >= StartedAt)
        }
      }
}

private[runner] object FilePlaces {
  private val RandomName = "\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}|\\d{15}".r
  private val Native = "\\.(so|dylib|jnilib)(\\.lck)?$".r
  private val SparksOwn = ".*/(blockmgr|artifacts|userFiles)-\\p{XDigit}{8}-.*"
  private val StartedAt = ManagementFactory.getRuntimeMXBean.getStartTime - 1000

  private def pathOf(file: AnyRef): Option[Path] = (file match {
    case plain: File                                                => Try(plain.toPath).toOption
    case path: Path if path.getFileSystem eq FileSystems.getDefault => Some(path)
    case _                                                          => None
  }).map(_.toAbsolutePath.normalize)

  /** Class loaders resolve links, and other code does not. */
  private def spellings(folder: String): Seq[Path] = {
    val plain =
      Try(Paths.get(new URI(folder))).getOrElse(Paths.get(folder)).toAbsolutePath.normalize
    Seq(plain, plain.toFile.getCanonicalFile.toPath).distinct
  }
}
