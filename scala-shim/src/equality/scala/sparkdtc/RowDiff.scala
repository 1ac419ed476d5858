package sparkdtc

import org.apache.spark.sql.Row

/** What a comparison found.
  *
  * @param verdict
  *   `"equal"`, `"differ"` or `"schema"`; with the last, no row was read and the counts are 0
  * @param rows
  *   up to `maxRows` of the mismatches; the counts cover all
  * @param columns
  *   how many rows changed in each column
  */
final case class RowDiff(
    verdict: String,
    actualRows: Long = 0,
    expectedRows: Long = 0,
    missing: Long = 0,
    unexpected: Long = 0,
    changed: Long = 0,
    options: Seq[String] = Nil,
    schema: Seq[RowDiff.Cell] = Nil,
    rows: Seq[RowDiff.Mismatch] = Nil,
    columns: Seq[(String, Long)] = Nil,
    hint: Option[String] = None
) {
  def isEqual: Boolean = verdict == "equal"

  /** The mismatching rows that `rows` does not stand for. */
  def leftOut: Long = missing + unexpected + changed - rows.map(_.count).sum

  override def toString: String = internal.equality.Message.text(this, colour = false)
}

object RowDiff {

  /** One place that differs, with both values or types as they are printed. */
  final case class Cell(path: String, actual: String, expected: String, gap: Option[String] = None)

  /** @param kind
    *   `"missing"`, `"unexpected"` or `"changed"`
    * @param text
    *   the row as it is printed; of a changed row, its key or position
    */
  final case class Mismatch(
      kind: String,
      text: String,
      count: Long,
      actual: Option[Row],
      expected: Option[Row],
      cells: Seq[Cell]
  )
}

/** A failed comparison. Under ScalaTest it is the cause of a `TestFailedException`. */
sealed abstract class EqualityFailure(message: String, @transient val diff: RowDiff)
    extends AssertionError(message) {
  private val details = internal.equality.Message.json(diff)

  /** The facts of the message as JSON, for the machine-readable report. */
  def sparkdtcDetails(): String = details
}

final class RowMismatch(message: String, found: RowDiff) extends EqualityFailure(message, found)

final class SchemaMismatch(message: String, found: RowDiff) extends EqualityFailure(message, found)
