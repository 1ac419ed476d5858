package sparkdtc

import scala.concurrent.duration.{Duration, FiniteDuration}

import org.apache.spark.sql.Dataset

import sparkdtc.internal.equality.{Columns, Comparison, Failures, Inputs, Snapshot}

/** Fails unless a Dataset or RDD has the rows of another, or of a list that is read with its schema.
  * A wrong call throws `IllegalArgumentException`.
  */
object assertEqual extends TakesEqualityOptions[Unit] {
  def apply(actual: AnyRef, expected: AnyRef, options: EqualityOptions): Unit =
    Failures.raise(diffRows(actual, expected, options), options)
}

/** What [[assertEqual]] would report, as data. */
object diffRows extends TakesEqualityOptions[RowDiff] {
  def apply(actual: AnyRef, expected: AnyRef, options: EqualityOptions): RowDiff =
    Comparison.ofRows(Inputs.actual(actual), Inputs.expected(expected), options)
}

/** Compares only schemas, each given as a Dataset, a `StructType` or DDL. It runs no job. */
object assertSchemaEqual extends TakesEqualityOptions[Unit] {
  def apply(actual: AnyRef, expected: AnyRef, options: EqualityOptions): Unit =
    Failures.raise(
      Comparison.ofSchemas(Inputs.schema(actual), Inputs.schema(expected), options),
      options
    )
}

/** Compares a Dataset or RDD with the golden file whose path is `expected`. With
  * `HARNESS_UPDATE_SNAPSHOTS=1`, which `--update-snapshots` sets, it writes the file instead.
  */
object assertSnapshot extends TakesEqualityOptions[Unit] {
  def apply(actual: AnyRef, expected: AnyRef, options: EqualityOptions): Unit =
    Snapshot.check(Inputs.actual(actual), expected, options)
}

/** Compares two columns of one frame, row by row. With `keys`, a failure names rows by them. */
object assertColumnsEqual {
  def apply(
      frame: Dataset[_],
      actual: String,
      expected: String,
      options: EqualityOptions = EqualityOptions()
  ): Unit = Failures.raise(Columns.compare(frame, actual, expected, options), options)
}

/** Takes [[EqualityOptions]] as one value or as named arguments. */
sealed abstract class TakesEqualityOptions[Result] {
  def apply(actual: AnyRef, expected: AnyRef, options: EqualityOptions): Result

  def apply(
      actual: AnyRef,
      expected: AnyRef,
      ordered: Boolean = false,
      keys: Seq[String] = Nil,
      absTol: Double = 0,
      relTol: Double = 0,
      timeTol: FiniteDuration = Duration.Zero,
      perColumn: Map[String, ColumnRule] = Map.empty,
      perType: Map[String, ColumnRule] = Map.empty,
      ignoreColumns: Seq[String] = Nil,
      onlyColumns: Seq[String] = Nil,
      ignoreColumnOrder: Boolean = false,
      ignoreColumnNames: Boolean = false,
      checkNullability: Boolean = false,
      checkMetadata: Boolean = false,
      types: String = "strict",
      unorderedArrays: Boolean = false,
      unorderedArraysIn: Seq[String] = Nil,
      nanEqual: Boolean = true,
      maxRows: Int = 20,
      truncate: Int = 80,
      colour: String = "auto",
      driverRows: Int = 20000
  ): Result = {
    val options = EqualityOptions(
      ordered,
      keys,
      absTol,
      relTol,
      timeTol,
      perColumn,
      perType,
      ignoreColumns,
      onlyColumns,
      ignoreColumnOrder,
      ignoreColumnNames,
      checkNullability,
      checkMetadata,
      types,
      unorderedArrays,
      unorderedArraysIn,
      nanEqual,
      maxRows,
      truncate,
      colour,
      driverRows
    )
    apply(actual, expected, options)
  }
}
