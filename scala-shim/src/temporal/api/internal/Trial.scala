package sparkdtc.internal.temporal

import scala.util.control.NonFatal

import org.apache.commons.lang3.exception.ExceptionUtils.getRootCause

import sparkdtc.temporal.{Batch, Formula, Records}

/** The code under test, started afresh for one stream. */
private[sparkdtc] trait Subject[I, O] {

  /** The input as Spark has it, and all output that it caused. */
  def step(batch: Seq[I]): (Records[I], Records[O])

  /** Called before each batch. Gives whether it restarted from its checkpoint. */
  def restartsAfter(batches: Int): Boolean = false

  def close(): Unit
}

/** Why a stream failed, after `lines.size` batches. Shrinking keeps to one `kind`. */
private[sparkdtc] final case class Fault(
    lines: Seq[Table.Line],
    broken: String,
    explanation: String,
    thrown: Option[Throwable] = None
) {
  def batch: Int = lines.size

  def kind: Option[Class[_]] = thrown.map(getRootCause(_).getClass)
}

/** Runs one stream through a subject, under the eyes of a formula. */
private[sparkdtc] final class Trial[I, O](formula: Formula[Batch[I, O]], coverage: Coverage) {
  val monitor: Monitor[Batch[I, O]] = new Monitor(formula, coverage)
  var lines: Vector[Table.Line] = Vector.empty
  private var batches = Vector.empty[Batch[I, O]]

  /** A formula that holds early does not end the stream, since the subject may yet throw. */
  def run(subject: Subject[I, O], stream: Seq[Seq[I]]): Option[Fault] =
    try stream.iterator.map(step(subject, _)).collectFirst { case Some(fault) => fault }
    finally subject.close()

  private def step(subject: Subject[I, O], records: Seq[I]): Option[Fault] = {
    var line = Table.Line(Table.Side(records, records.size.toLong), None, followsRestart = false)
    val thrown =
      try {
        line = line.copy(followsRestart = subject.restartsAfter(batches.size))
        val (input, output) = subject.step(records)
        line = line.copy(output = Some(Table.Side(output.held.first, output.count)))
        batches :+= new Batch(input, output, batches)
        monitor.step(batches.last)
        None
      } catch { case NonFatal(failure) => Some(failure) }
    lines :+= line
    thrown.map(error).orElse(monitor.verdict.filter(!_).map(_ => refutation))
  }

  private def error(thrown: Throwable): Fault = {
    val culprit = monitor.running.fold("The subject")(_.toString)
    val root = getRootCause(thrown)
    val text = root.toString.linesIterator.take(Trial.MostLines).mkString("\n")
    val place = root.getStackTrace
      .find(frame => Trial.Platform.findPrefixOf(frame.getClassName).isEmpty)
      .fold("")(frame => s"\n  at ${frame.getFileName}:${frame.getLineNumber}")
    Fault(lines, "threw", s"$culprit threw at batch ${lines.size}: $text$place", Some(thrown))
  }

  private def refutation: Fault = {
    val trail = monitor.trail
    val last = trail.last
    val reason = last.finding.map(_.reason).filter(_.nonEmpty).fold("") { text =>
      ": " + text.linesIterator.take(Trial.MostLines).mkString("\n    ")
    }
    val around = trail.init.reverse.filter { cell =>
      (cell eq trail.head) || !cell.formula.isInstanceOf[Syntax.Junction[_]]
    }
    val explanation =
      (s"${last.formula} is ${last.holds} at batch ${last.position + 1}$reason" +:
        around.take(Trial.MostLines / 2).map { cell =>
          s"  so ${cell.formula} is ${cell.holds} from batch ${cell.position + 1}"
        }).mkString("\n")
    Fault(lines, if (last.holds) s"not(${last.formula})" else last.formula.toString, explanation)
  }
}

private[sparkdtc] object Trial {
  private val MostLines = 16
  private val Platform = "(java|jdk|sun|scala|sparkdtc|org\\.(apache|scalatest|scalactic))\\.".r
}
