package sparkdtc.internal.equality

import org.apache.spark.sql.{Column, Dataset}
import org.apache.spark.sql.functions.col
import org.apache.spark.sql.types.{StructField, StructType}

import sparkdtc.{EqualityOptions, RowDiff}
import sparkdtc.internal.equality.Inputs.Table

/** Two columns of one frame, as two tables that come from one evaluation. */
private[sparkdtc] object Columns {

  def compare(
      frame: Dataset[_],
      actual: String,
      expected: String,
      options: EqualityOptions
  ): RowDiff = {
    val context = Inputs.actual(frame).context
    val paths = (options.keys :+ actual :+ expected).map { text =>
      Paths.find("assertColumnsEqual", text, frame.columns.toSeq)(
        Types.at(frame.schema, _).size == 1
      )
    }
    if (paths.distinct.size < paths.size)
      Usage.fail("The two columns and the keys must all be different columns.")
    val names = paths.init.map(_.mkString(".")) :+ paths.init.last.mkString(".")
    val chosen = frame.select(paths.map(column): _*)
    val fields =
      chosen.schema.fields.zip(names).map { case (field, name) => field.copy(name = name) }
    val shape = Shape.of(chosen.schema)
    val rules = options.copy(ordered = options.keys.isEmpty)

    def table(rows: Rows, leftOut: Int) = {
      val kept: Seq[StructField] = fields.toVector.patch(leftOut, Nil, 1)
      val values = rows.map(row => Value.tuple(Schemaless.row(row).values.patch(leftOut, Nil, 1)))
      Table(Some(StructType(kept)), values, context)
    }
    def compared(rows: Rows) =
      Comparison.ofRows(table(rows, fields.length - 1), table(rows, fields.length - 2), rules)

    val ofSchemas = compared(Rows.Local(Vector.empty))
    val diff =
      if (!ofSchemas.isEqual) ofSchemas
      else
        Inputs.withSettingsOf(Inputs.actual(frame)) {
          val stored = StoredRows.of(chosen, shape, Side.Actual)
          Held.using(Seq(stored), new Codec(shape.allNames), options.driverRows.toLong) { held =>
            compared(
              held.head.atHand.fold[Rows](Rows.Spread(held.head.spread(context.get)))(Rows.Local(_))
            )
          }
        }
    // Position is what pairs the cells, so it is neither an option here nor a way out.
    diff.copy(
      options = diff.options.filterNot(_.startsWith("ordered=")),
      hint = diff.hint.filterNot(hint =>
        hint.startsWith("ordered=") || hint.startsWith("ignoreColumns=")
      )
    )
  }

  private def column(path: List[String]): Column =
    col(path.map(name => "`" + name.replace("`", "``") + "`").mkString("."))
}
