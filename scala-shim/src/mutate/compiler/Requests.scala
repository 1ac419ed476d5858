package sparkdtc.internal.runner.mutate

import java.io.{BufferedReader, File, InputStreamReader}
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Paths}

import scala.reflect.internal.util.{BatchSourceFile, SourceFile}
import scala.reflect.io.AbstractFile
import scala.tools.nsc.{Global, Settings}
import scala.tools.nsc.reporters.StoreReporter

import sparkdtc.internal.runner.{Fields, Json}

/** The compiler of `harness mutate`; see `harness/features/mutate/jvm/compiler.ts`. It answers each
  * line of its input with one, so that finding sites and compiling them share a warm JVM.
  */
object Requests {
  def main(args: Array[String]): Unit = {
    val answers = System.out
    // A macro may print.
    System.setOut(System.err)
    val lines = new BufferedReader(new InputStreamReader(System.in, UTF_8))
    Iterator.continually(lines.readLine()).takeWhile(_ != null).foreach { line =>
      answers.println(Json.print(answer(new Fields(Json.parse(line)))))
      answers.flush()
    }
    System.exit(0)
  }

  /** Without an `output`, it stops after the typer and outlines the sources. */
  private def answer(request: Fields): Map[String, Any] = {
    val output = request.text("output")
    val own = if (output.isEmpty) List("-Yrangepos", "-Ystop-after:typer") else Nil
    val options = request.texts("options").toList ++ List("-nowarn", "-Xmaxerrs", "100000") ++ own
    val settings = new Settings(problem => System.err.println(problem))
    settings.processArguments(options, processAll = true)
    settings.classpath.value = request.texts("classPath").mkString(File.pathSeparator)
    output.foreach(folder => settings.outputDirs.setSingleOutput(folder))

    val reporter = new StoreReporter(settings)
    val global = new Compiler(settings, reporter)
    val sources = request.objects("sources").map(read).toList
    val run = new global.Run()
    run.compileSources(sources)
    val errors = reporter.infos.toList.filter(_.severity == reporter.ERROR).map { info =>
      val place = Some(info.pos).filter(_.isDefined)
      Map[String, Any](
        "file" -> place.map(at => sources.indexWhere(_ eq at.source)).filter(_ >= 0),
        "offset" -> place.map(_.point),
        "message" -> info.msg
      )
    }
    if (errors.nonEmpty || output.isDefined) Map("errors" -> errors)
    else global.exitingTyper(new Outline(global, sources).all) + ("errors" -> errors)
  }

  private def read(source: Fields): SourceFile = {
    val file = AbstractFile.getFile(source.text("file").get)
    val text = Files.readString(Paths.get(source.text("copy").get)).toCharArray
    val lines = source.texts("lines").map(_.toInt).toArray
    if (lines.isEmpty) new BatchSourceFile(file, text) else new Spliced(file, text, lines)
  }

  private final class Compiler(settings: Settings, reporter: StoreReporter)
      extends Global(settings, reporter) {

    /** Many macros leave ranges that overlap, which would stop scalac 2.12. */
    override def validatePositions(tree: Tree): Unit = ()
  }

  /** A copy with more lines than the user's file, whose line numbers the classes are to have. */
  private final class Spliced(origin: AbstractFile, text: Array[Char], originals: Array[Int])
      extends BatchSourceFile(origin, text) {
    override def offsetToLine(offset: Int): Int =
      originals(super.offsetToLine(offset).min(originals.length - 1))

    override def lineToOffset(index: Int): Int = super.lineToOffset(originals.indexOf(index).max(0))
  }
}
