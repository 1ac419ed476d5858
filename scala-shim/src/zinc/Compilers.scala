package sparkdtc.internal.runner.zinc

import java.io.ByteArrayOutputStream
import java.net.URLClassLoader
import java.nio.file.Path
import java.util.Optional
import javax.tools.ToolProvider

import scala.collection.concurrent.TrieMap

import sbt.internal.inc.{AnalyzingCompiler, ScalaInstance, ZincUtil}
import sbt.internal.inc.classpath.ClassLoaderCache
import xsbti.{AnalysisCallback, FileConverter, Logger, Reporter, VirtualFile}
import xsbti.compile.{ClasspathOptions, CompileProgress, DependencyChanges, IncToolOptions}
import xsbti.compile.{JavaCompiler, JavaTools, Javadoc, Output, ScalaCompiler}

/** The project's own scalac, kept loaded, and this JVM's javac. */
private[zinc] object Compilers {
  private val AsGiven = ClasspathOptions.of(false, false, false, false, false)
  private val loaded = TrieMap.empty[ScalaRelease, AnalyzingCompiler]

  def of(job: Job, errors: Errors): xsbti.compile.Compilers = {
    val scalac = loaded.getOrElseUpdate(job.scala, load(job.scala))
    val java = if (job.order == "Mixed") job.files.filter(Job.isJava) else Nil
    xsbti.compile.Compilers.of(new SeeingJava(scalac, java), new Javac(errors))
  }

  private def load(scala: ScalaRelease): AnalyzingCompiler = {
    def loader(jars: Seq[Path], parent: ClassLoader) =
      new URLClassLoader(jars.map(_.toUri.toURL).toArray, parent)
    val (library, rest) = scala.jars.partition(_.getFileName.toString.startsWith("scala-library"))
    val base = loader(library, ClassLoader.getPlatformClassLoader)
    val whole = loader(rest, base)
    val (files, version) = (scala.jars.map(_.toFile).toArray, scala.version)
    val libraries = library.map(_.toFile).toArray
    val instance =
      new ScalaInstance(version, whole, whole, base, libraries, files, files, Some(version))
    val bridge = ZincUtil.constantBridgeProvider(instance, scala.bridge.toFile)
    new AnalyzingCompiler(instance, bridge, AsGiven, _ => (), Some(new ClassLoaderCache(base)))
  }

  /** scalac folds fewer constants from a Java source than from its class, so it always gets the
    * sources, as in a clean build.
    */
  private final class SeeingJava(scalac: ScalaCompiler, java: Seq[Path]) extends ScalaCompiler {
    def scalaInstance(): xsbti.compile.ScalaInstance = scalac.scalaInstance()
    def classpathOptions(): ClasspathOptions = scalac.classpathOptions()

    def compile(
        sources: Array[VirtualFile],
        classPath: Array[VirtualFile],
        converter: FileConverter,
        changes: DependencyChanges,
        options: Array[String],
        output: Output,
        callback: AnalysisCallback,
        reporter: Reporter,
        progress: Optional[CompileProgress],
        log: Logger
    ): Unit = {
      val all = (sources ++ java.map(converter.toVirtualFile)).distinctBy(_.id)
      scalac
        .compile(
          all,
          classPath,
          converter,
          changes,
          options,
          output,
          callback,
          reporter,
          progress,
          log
        )
    }
  }

  /** Zinc's own wrapper rewords javac's errors. */
  private final class Javac(errors: Errors) extends JavaTools with JavaCompiler {
    def javac(): JavaCompiler = this
    def javadoc(): Javadoc = null

    def run(
        sources: Array[VirtualFile],
        options: Array[String],
        output: Output,
        incremental: IncToolOptions,
        reporter: Reporter,
        log: Logger
    ): Boolean = Option(ToolProvider.getSystemJavaCompiler) match {
      case None => throw new IllegalStateException("this Java has no javac")
      case Some(javac) =>
        val said = new ByteArrayOutputStream
        val folder = Seq("-d", output.getSingleOutputAsPath.get.toString)
        val args = options.toSeq ++ folder ++ sources.map(_.id).sorted
        val isCompiled = javac.run(null, said, said, args: _*) == 0
        if (!isCompiled) errors.fromJavac(said.toString)
        isCompiled
    }
  }
}
