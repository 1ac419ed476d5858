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

/** Prints values that are shown together, so that unequal ones never look alike. */
private object Excerpts {

  def of(values: Seq[Value], limit: Int): Value => String = {
    val distinct = scala.collection.immutable.TreeSet(values: _*).toVector
    val whole = unless(distinct.map(Printer.show(_)), i => Printer.show(distinct(i), typed = true))
    val sorted = whole.distinct.sorted(Utf8.order)
    val points = sorted.map(_.codePoints.toArray)
    // A text shares its longest beginning with a neighbour in sorted order.
    val shared = 0 +: points.zip(points.drop(1)).map { case (a, b) =>
      a.iterator.zip(b.iterator).takeWhile { case (x, y) => x == y }.size
    } :+ 0
    val cut = sorted.indices
      .map(i => sorted(i) -> excerpt(points(i), shared(i).max(shared(i + 1)), limit))
      .toMap
    scala.collection.immutable.TreeMap(distinct.zip(unless(whole.map(cut), whole)): _*)
  }

  /** Puts the longer form in the place of texts that are alike. */
  private def unless(texts: IndexedSeq[String], longer: Int => String): IndexedSeq[String] = {
    val alike = texts.diff(texts.distinct).toSet
    texts.indices.map(index => if (alike(texts(index))) longer(index) else texts(index))
  }

  private def excerpt(points: Array[Int], differsAt: Int, limit: Int): String = {
    def part(from: Int, count: Int) = {
      val taken = points.slice(from, from + count)
      new String(taken, 0, taken.length) + (if (from + count < points.length) "..." else "")
    }
    if (limit == 0 || points.length <= limit) part(0, points.length)
    else if (differsAt < limit * 3 / 4) part(0, limit)
    else part(0, limit / 4) + part(differsAt - limit / 4, limit - limit / 4)
  }
}
