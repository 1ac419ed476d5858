package sparkdtc.internal.runner

import java.io.File
import java.nio.file.{Files, Path, Paths}
import javax.tools.ToolProvider

import scala.tools.nsc.{Global, Settings}
import scala.tools.nsc.reporters.ConsoleReporter

/** Compiles a project's scopes in order, in one JVM. It runs without Spark on its class path.
  *
  * Each argument is a folder with a `request`: the project, the class path and the sources, with NUL
  * between them. Classes go to its `classes`; its `index` is written only on success.
  */
object Compile {
  def main(folders: Array[String]): Unit =
    System.exit(if (folders.forall(folder => compile(Paths.get(folder)))) 0 else 1)

  private def compile(folder: Path): Boolean = {
    val request = Files.readString(folder.resolve("request")).split('\u0000').toList
    val (project, classPath, sources) = (Paths.get(request.head), request(1), request.drop(2))
    val output = folder.resolve("classes").toString

    val settings = new Settings()
    settings.processArguments(List("-encoding", "UTF-8", "-nowarn"), processAll = true)
    settings.classpath.value = classPath
    settings.outputDirs.setSingleOutput(output)
    val reporter = new ConsoleReporter(settings)
    val global = new Global(settings, reporter)
    val run = new global.Run()
    run.compile(sources)
    reporter.finish()

    val compiled = !reporter.hasErrors && javac(sources, classPath, output)
    if (compiled) {
      // An object counts too: uTest, ScalaCheck and specs2 take those for suites.
      val index = run.symSource.toSeq.collect {
        case (symbol, file) if file != null && (symbol.isClass || symbol.isModule) =>
          s"${symbol.fullName}\t${project.relativize(Paths.get(file.path))}"
      }
      Files.writeString(folder.resolve("index"), index.distinct.sorted.mkString("\u0000"))
    }
    compiled
  }

  private def javac(sources: List[String], classPath: String, output: String): Boolean =
    (sources.filter(_.endsWith(".java")), Option(ToolProvider.getSystemJavaCompiler)) match {
      case (Nil, _) => true
      case (_, None) =>
        println("harness: no Java compiler")
        false
      case (files, Some(compiler)) =>
        val all = output + File.pathSeparator + classPath
        val options = List("-g", "-nowarn", "-proc:none", "-encoding", "UTF-8", "-d", output)
        compiler.run(null, null, null, (options ++ List("-cp", all) ++ files): _*) == 0
    }
}
