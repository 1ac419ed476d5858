package org.apache.spark.sql.dtc.steps

import java.io.File
import java.lang.StackWalker.StackFrame
import java.nio.file.Files
import java.util.regex.Pattern

import scala.collection.concurrent.TrieMap
import scala.util.Try

import sparkdtc.internal.PerRun
import sparkdtc.internal.compat.Converters._

/** Finds a call in the project's sources. In a chain of calls, scalac gives each the line of its last
  * argument, and one without arguments the line of the call before it.
  */
private object Sources {
  private val ModuleDepth = 3
  private val MostLinesAway = 30

  private val files = PerRun(TrieMap.empty[File, Map[String, Seq[File]]])(_.clear())
  private val texts = PerRun(TrieMap.empty[File, Vector[String]])(_.clear())

  /** The path from the project's folder and the line. Without the source, those that the JVM has. */
  def place(
      project: File,
      frame: StackFrame,
      method: String,
      hasArguments: Boolean
  ): (String, Int) = {
    val name = String.valueOf(frame.getFileName)
    val named = files.getOrElseUpdate(project, inModules(project, ModuleDepth).groupBy(_.getName))
    val inPackage = (frame.getClassName.split('.').init :+ name).mkString("/", "/", "")
    val all = named.getOrElse(name, Nil)
    Seq(all, all.filter(_.getPath.endsWith(inPackage))).find(_.size == 1).map(_.head) match {
      case None => (name, frame.getLineNumber)
      case Some(file) =>
        val lines = texts.getOrElseUpdate(
          file,
          Try(Files.readAllLines(file.toPath).asScala.toVector).getOrElse(Vector.empty)
        )
        (
          project.toPath.relativize(file.toPath).toString,
          line(lines, frame.getLineNumber, method, hasArguments)
        )
    }
  }

  private def line(lines: Vector[String], near: Int, method: String, hasArguments: Boolean): Int = {
    val ending = if (hasArguments) "(?!\\s*\\(\\s*\\))" else "(?!\\s*\\(\\s*[^\\s)])"
    val call = Pattern.compile(s"\\b${Pattern.quote(method)}\\b$ending")
    val (later, earlier) = (near to near + MostLinesAway, near to near - MostLinesAway by -1)
    (if (hasArguments) earlier else later)
      .find(at =>
        lines.lift(at - 1).exists(text => call.matcher(text.split("//").headOption.mkString).find)
      )
      .getOrElse(near)
  }

  private def inModules(folder: File, depth: Int): Seq[File] =
    children(folder)
      .filter(one => one.isDirectory && !Set("target", "node_modules")(one.getName))
      .flatMap {
        case sources if sources.getName == "src" => below(sources)
        case module if depth > 0                 => inModules(module, depth - 1)
        case _                                   => Nil
      }

  private def below(folder: File): Seq[File] = children(folder).flatMap { one =>
    if (one.getName.matches(".*\\.(scala|java)")) Seq(one)
    else if (one.getName == "resources") Nil
    else below(one)
  }

  private def children(folder: File): Seq[File] =
    Option(folder.listFiles()).toSeq.flatMap(_.toSeq).filterNot(_.getName.startsWith("."))
}
