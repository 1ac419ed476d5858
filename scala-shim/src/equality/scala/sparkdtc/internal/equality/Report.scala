package sparkdtc.internal.equality

import sparkdtc.RowDiff
import sparkdtc.RowDiff.{Cell, Mismatch}
import sparkdtc.internal.equality.Value._

/** Turns findings into the facts that are shown. */
private object Report {
  private val MostCells = 20

  def of(findings: Findings, actualRows: Long, expectedRows: Long, criteria: Criteria): RowDiff =
    RowDiff(
      if (findings.isEmpty) "equal" else "differ",
      actualRows,
      expectedRows,
      findings.count("missing"),
      findings.count("unexpected"),
      findings.count("changed"),
      Options.describe(criteria.options),
      rows = mismatches(findings.shown, criteria),
      columns = findings.columns,
      hint = findings.all.filter(_.nonEmpty).flatMap(Hints.forRows(_, criteria))
    )

  private def mismatches(shown: Seq[Finding], criteria: Criteria): Seq[Mismatch] = {
    val (judge, limit) = (new Judge(criteria), criteria.options.truncate)
    val subjects =
      shown.map(found => if (found.kind == "changed") found.key else Some(found.entry.row))
    val byColumn = subjects.flatten.flatMap(row => row.names.zip(row.values)).groupBy(_._1)
    val texts = byColumn.map { case (name, cells) => (name, Excerpts.of(cells.map(_._2), limit)) }
    shown.zip(subjects).map { case (finding, subject) =>
      val position = Some(finding.entry.position).filter(_ >= 0).map(index => s"row ${index + 1}")
      val record = subject.map { row =>
        Printer
          .record(row, row.names.zip(row.values).map { case (name, value) => texts(name)(value) })
      }
      val changes = for (a <- finding.actual; e <- finding.expected) yield judge.changes(a, e)
      Mismatch(
        finding.kind,
        (position ++ record).mkString(" "),
        finding.entry.count,
        finding.actual.map(entry => Natives.row(entry.row, criteria.shape, Side.Actual)),
        finding.expected.map(entry => Natives.row(entry.row, criteria.shape, Side.Expected)),
        changes.fold(Seq.empty[Cell])(cells(_, limit))
      )
    }
  }

  private def cells(changes: Iterator[Matching.Change], limit: Int): Seq[Cell] = {
    val (first, rest) = changes.toVector.splitAt(MostCells)
    first.map { case Matching.Change(path, actual, expected) =>
      val text = Excerpts.of(Seq(actual, expected), limit)
      Cell(if (path.isEmpty) "(row)" else path, text(actual), text(expected), gap(actual, expected))
    } ++ rest.headOption.map(_ => Cell(s"(${rest.size} more cells)", "...", "..."))
  }

  private def gap(actual: Value, expected: Value): Option[String] =
    PartialFunction.condOpt((actual, expected)) {
      case (Floating(a, _), Floating(e, _)) if java.lang.Double.isFinite(a - e) =>
        Printer.floating(math.abs(a - e))
      case (a: Number, e: Number) if a.isFinite && e.isFinite =>
        val exact = a.exact.subtract(e.exact).abs.round(new java.math.MathContext(40))
        Printer.plain(exact)
      case (a: Time, e: Time) if a.kind == e.kind =>
        val amount = (a.amount - e.amount).abs
        if (a.kind == Time.Date) s"$amount days"
        else if (a.kind == Time.Months) s"$amount months"
        else s"${Printer.seconds(amount)}s"
    }
}
