package sparkdtc

import scala.concurrent.duration.{Duration, FiniteDuration}

/** How rows are compared. The defaults ask for the same rows, exactly, in any order.
  *
  * A column is named by its path, such as `items.price`, with backticks around odd names.
  *
  * @param ordered
  *   pairs rows by position; otherwise they are a multiset, so duplicates count
  * @param keys
  *   pairs rows by these columns, which must be unique and match exactly
  * @param absTol
  *   floats at any depth pass if `abs(a - e) <= absTol + relTol * abs(e)`
  * @param timeTol
  *   the largest gap between timestamps
  * @param perColumn
  *   a rule for a column and all within it, in place of the tolerances above and of `perType`
  * @param perType
  *   a rule for a type such as `"decimal"` or `"string"`, in place of the tolerances above
  * @param types
  *   `"strict"`, or `"widen"` to compare numeric types by exact value
  * @param unorderedArraysIn
  *   the arrays that are multisets, where `unorderedArrays` would say it of all
  * @param truncate
  *   the most characters to print of one value; 0 prints all
  * @param colour
  *   `"auto"`, `"always"` or `"never"`
  * @param driverRows
  *   the most rows, of both inputs together, to compare on the driver
  */
final case class EqualityOptions(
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
)

/** How one column or type is compared. Its tolerance also loosens decimals and integers.
  *
  * @param trim
  *   ignores white space at both ends of a string
  * @param foldWhitespace
  *   also takes every run of white space for one blank
  * @param compare
  *   decides on its own, from the actual and the expected value; it is never given a null
  */
final case class ColumnRule(
    absTol: Double = 0,
    relTol: Double = 0,
    timeTol: FiniteDuration = Duration.Zero,
    trim: Boolean = false,
    foldWhitespace: Boolean = false,
    ignoreCase: Boolean = false,
    compare: Option[(Any, Any) => Boolean] = None
)

object ColumnRule {

  /** A custom comparison of values that are known to be `T`s. */
  def comparing[T](isEqual: (T, T) => Boolean): ColumnRule =
    ColumnRule(compare = Some(isEqual.asInstanceOf[(Any, Any) => Boolean]))
}
