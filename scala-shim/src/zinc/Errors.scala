package sparkdtc.internal.runner.zinc

import scala.collection.mutable

import xsbti.{Position, Problem, Reporter, Severity}

/** Words errors as scalac's own console does. */
private[zinc] final class Errors extends Reporter {
  private val found = mutable.Buffer.empty[Problem]
  private var javac = ""

  def fromJavac(output: String): Unit = javac = output.trim

  def text: String = {
    val errors = found.filter(_.severity == Severity.Error)
    // With -Werror, the one error has no place, and the warnings are its cause.
    val shown = if (errors.forall(_.position.line.isEmpty)) found else errors
    val count = s"${errors.size} error${if (errors.size == 1) "" else "s"}"
    if (errors.isEmpty) javac else (shown.map(describe) :+ count).mkString("\n")
  }

  def reset(): Unit = found.clear()
  def hasErrors(): Boolean = found.exists(_.severity == Severity.Error)
  def hasWarnings(): Boolean = found.exists(_.severity == Severity.Warn)
  def printSummary(): Unit = ()
  def problems(): Array[Problem] = found.toArray
  def log(problem: Problem): Unit = found += problem
  def comment(position: Position, message: String): Unit = ()

  private def describe(problem: Problem): String = {
    val at = problem.position
    val said =
      s"${if (problem.severity == Severity.Error) "error" else "warning"}: ${problem.message}"
    if (at.sourcePath.isEmpty || at.line.isEmpty) said
    else {
      val caret = at.pointerSpace.orElse("") + "^"
      s"${at.sourcePath.get}:${at.line.get}: $said\n${at.lineContent}\n$caret"
    }
  }
}
