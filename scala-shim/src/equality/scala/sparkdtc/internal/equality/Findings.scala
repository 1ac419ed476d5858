package sparkdtc.internal.equality

import scala.collection.mutable

import sparkdtc.internal.equality.Value.Struct

/** Copies of a row. `position` is -1 unless order counts. */
private final case class Entry(row: Struct, position: Long, count: Long)

/** A row with no partner, or two partners that do not match. */
private final case class Finding(
    key: Option[Struct],
    actual: Option[Entry],
    expected: Option[Entry]
) {
  def kind: String =
    if (actual.isEmpty) "missing" else if (expected.isEmpty) "unexpected" else "changed"

  def entry: Entry = actual.orElse(expected).get
}

/** Exact counts of the mismatches, and all of them while they are few; then only the first. */
private final class Findings(maxRows: Int) extends Serializable {
  import Findings._

  private var kept = Vector.empty[Finding]
  private var found = 0L
  private val rows = mutable.Map.empty[String, Long]
  private val changes = mutable.Map.empty[String, Long]

  def isEmpty: Boolean = found == 0

  def count(kind: String): Long = rows.getOrElse(kind, 0L)

  def columns: Seq[(String, Long)] = changes.toSeq.sortBy { case (name, n) => (-n, name) }

  def all: Option[Seq[Finding]] = Some(kept).filter(_ => found <= MostKept)

  /** The kinds take turns, so that many rows of one cannot hide the others. */
  def shown: Seq[Finding] = {
    val turns = byKind.flatMap(_.zipWithIndex).zipWithIndex
    turns.sortBy(_._1._2).take(maxRows).sortBy(_._2).map(_._1._1)
  }

  def add(finding: Finding, changedColumns: Seq[String] = Nil): Unit = {
    raise(rows, finding.kind, finding.entry.count)
    changedColumns.distinct.foreach(raise(changes, _, 1))
    found += 1
    kept :+= finding
    if (kept.size > MostKept + 6L * maxRows) shrink()
  }

  def merge(other: Findings): Unit = {
    other.rows.foreach { case (kind, n) => raise(rows, kind, n) }
    other.changes.foreach { case (name, n) => raise(changes, name, n) }
    found += other.found
    kept ++= other.kept
    shrink()
  }

  def shrink(): Unit = if (found > MostKept) kept = byKind.flatMap(_.take(maxRows))

  private def byKind: Vector[Vector[Finding]] = Kinds.map { kind =>
    kept.filter(_.kind == kind).sortBy(f => (f.entry.position, f.key.getOrElse(f.entry.row): Value))
  }

  private def raise(counts: mutable.Map[String, Long], name: String, by: Long): Unit =
    counts(name) = counts.getOrElse(name, 0L) + by
}

private object Findings {
  val Kinds: Vector[String] = Vector("missing", "unexpected", "changed")

  /** Hints are tried on the mismatches, so there is none beyond this many. */
  private val MostKept = 2000
}
