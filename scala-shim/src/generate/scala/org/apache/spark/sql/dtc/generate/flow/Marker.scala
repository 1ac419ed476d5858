package org.apache.spark.sql.dtc.generate.flow

import org.apache.spark.sql.dtc.generate.code.Probes

/** Puts one step's marks on rows. */
private[flow] final class Marker(step: String) extends Serializable {
  def apply(row: Row, outcome: String): Row = row.after(step, Set("|" + outcome))

  /** Ends the row's paths, and gives no rows. */
  def end(row: Row, outcome: String, ledger: Ledger): Iterator[Row] = {
    ledger.end(apply(row, outcome))
    Iterator.empty
  }

  /** Runs the user's code. Gives `row` with its value and its marks, or ends the row in a crash. */
  def run(row: => Row, ledger: Ledger)(code: => Any): Option[Row] = {
    val (hits, result) = Probes.during(code)
    settle(row, hits, result.toOption, ledger)
  }

  def settle(row: Row, hits: Set[String], value: Option[Any], ledger: Ledger): Option[Row] = {
    val marked = row.after(step, hits)
    if (value.isEmpty) ledger.end(apply(marked, "crash"))
    value.map(marked.holding)
  }

  def map(rows: Rows)(code: Row => Any): Rows =
    rows.through((all, ledger) => all.flatMap(row => run(row, ledger)(code(row)).iterator))
}
