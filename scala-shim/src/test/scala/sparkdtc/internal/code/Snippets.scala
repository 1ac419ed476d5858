package sparkdtc.internal.code

import java.io.File
import java.net.URLClassLoader
import java.nio.file.{Files, Path}
import java.util.Comparator

import scala.reflect.internal.util.BatchSourceFile
import scala.tools.nsc.{Global, Settings}
import scala.tools.nsc.reporters.StoreReporter

import org.apache.spark.{SparkContext, SparkEnv}
import org.apache.spark.sql.SparkSession

import sparkdtc.internal.key.{Component, Doubt, Evidence, HashAlgorithm}

/** What a key made of one value. */
final case class Keyed(
    digest: String,
    doubts: Seq[Doubt],
    components: Seq[Component],
    mutables: Int
)

/** Compiles small programs and keys what their `Main.step` gives. */
object Snippets {
  private val Edit = "(?s)«(.*?)¦(.*?)»".r

  private val root = Files.createTempDirectory("code-key")
  sys.addShutdownHook {
    Files.walk(root).sorted(Comparator.reverseOrder[Path]).forEach(Files.deleteIfExists(_))
  }

  private val classpath: Seq[Path] = {
    val anchors = Seq[Class[_]](
      classOf[org.scalatest.Suite],
      classOf[org.scalatest.funsuite.AnyFunSuite],
      classOf[org.scalatest.compatible.Assertion],
      classOf[org.scalactic.Prettifier]
    )
    val spark = Classes.location(classOf[SparkEnv]).get.getParent.toFile.listFiles.map(_.toPath)
    val wanted = Glob(
      "scala-*|spark-*|json4s-*|jackson-*|slf4j-api*|hadoop-client-api*|commons-*|log4j-api*"
    )
    anchors.flatMap(Classes.location(_)) ++ spark.filter(jar => wanted(s"${jar.getFileName}"))
  }

  /** A source marks each edit as `«before¦after»`. */
  def before(source: String): String = Edit.replaceAllIn(source, "$1")
  def after(source: String): String = Edit.replaceAllIn(source, "$2")

  def folder(): Path = Files.createTempDirectory(root, "classes")

  /** Compiles each source as `Job.scala` in the package that it is listed under. */
  def compile(sources: Seq[(String, String)], libraries: Seq[Path] = Nil): Path = {
    val output = folder()
    val settings = new Settings
    settings.classpath.value = (classpath ++ libraries).mkString(File.pathSeparator)
    settings.outdir.value = output.toString
    settings.nowarn.value = true
    val reporter = new StoreReporter(settings)
    val global = new Global(settings, reporter)
    val files = sources.map { case (name, text) =>
      new BatchSourceFile(s"$name/Job.scala", s"package $name; $text")
    }
    new global.Run().compileSources(files.toList)
    val errors = reporter.infos.map(info => s"${info.msg}: ${info.pos.lineContent}")
    assert(!reporter.hasErrors, errors.mkString("\n"))
    output
  }

  /** A new loader stands for a new process. */
  def loader(locations: Path*): URLClassLoader =
    new URLClassLoader(locations.map(_.toUri.toURL).toArray, getClass.getClassLoader)

  def step(name: String, loader: ClassLoader): Any =
    loader.loadClass(s"$name.Main").getMethod("step").invoke(null)

  def key(name: String, project: Path, libraries: Seq[Path] = Nil, trusted: Seq[String] = Nil) =
    keyOf(step(name, loader(project +: libraries: _*)), Seq(project), trusted)

  def keyOf(value: Any, project: Seq[Path], trusted: Seq[String] = Nil): Keyed = {
    val evidence = new Evidence
    val settings = CodeSettings(project, trusted, HashAlgorithm.Sha256)
    val key = new CodeKey(settings, evidence, { case _: SparkContext | _: SparkSession => "spark" })
    val digest = key.value(value, "step 1") + key.finish()
    Keyed(digest, evidence.doubts, evidence.components, key.mutablesSeen)
  }
}
