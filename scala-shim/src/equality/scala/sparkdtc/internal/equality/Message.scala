package sparkdtc.internal.equality

import com.fasterxml.jackson.databind.node.ArrayNode

import sparkdtc.RowDiff
import sparkdtc.RowDiff.Cell

/** A diff for people, and the same facts for programs. */
private[sparkdtc] object Message {
  private val Marks = Map(
    "missing" -> ("-", Console.RED),
    "unexpected" -> ("+", Console.GREEN),
    "changed" -> ("~", Console.YELLOW)
  )

  def text(diff: RowDiff, colour: Boolean): String = {
    val options = if (diff.options.isEmpty) "" else diff.options.mkString(" (", ", ", ")")
    val lines = diff.verdict match {
      case "equal" => Seq(s"Equal: ${diff.actualRows} rows$options")
      case "schema" =>
        (s"Schemas differ$options" +: diff.schema.map(cell => s"  ${line(cell)}")) ++
          diff.hint.map(hint => s"Hint: the schemas match with $hint")
      case _ =>
        val counts = Seq(diff.missing, diff.unexpected, diff.changed).zip(Findings.Kinds)
        val columns = diff.columns.map { case (name, count) => s"$name $count" }
        val head = s"Rows differ: ${diff.actualRows} actual, ${diff.expectedRows} expected; " +
          counts.map { case (count, kind) => s"$count $kind" }.mkString(", ") + options
        (head +: counts.flatMap { case (count, kind) => section(diff, kind, count, colour) }) ++
          columns.headOption.map(_ => columns.mkString("Changed rows by column: ", ", ", "")) ++
          diff.hint.map(hint => s"Hint: it passes with $hint")
    }
    lines.mkString("\n")
  }

  private def section(diff: RowDiff, kind: String, count: Long, colour: Boolean): Seq[String] = {
    val (mark, tint) = Marks(kind)
    val rows = diff.rows.filter(_.kind == kind)
    val lines = rows.flatMap { row =>
      val text = s"$mark ${row.text}${if (row.count > 1) s" (${row.count} times)" else ""}"
      s"  ${if (colour) tint + text + Console.RESET else text}" +: row.cells.map("      " + line(_))
    }
    val leftOut = count - rows.map(_.count).sum
    if (count == 0) Nil
    else
      (s"${kind.capitalize}:" +: lines) ++ Seq(s"  ... $leftOut more left out").filter(_ =>
        leftOut > 0
      )
  }

  private def line(cell: Cell): String =
    if (cell.actual == "...") cell.path
    else
      s"${cell.path}: actual ${cell.actual}, expected ${cell.expected}${cell.gap.fold("")(", gap " + _)}"

  def json(diff: RowDiff): String = {
    def cells(into: ArrayNode, all: Seq[Cell]): Unit = for (cell <- all) {
      val node = into.addObject().put("path", cell.path).put("actual", cell.actual)
      node.put("expected", cell.expected).put("gap", cell.gap.orNull)
    }
    val root = Types.json.createObjectNode().put("version", 1).put("verdict", diff.verdict)
    root.put("actualRows", diff.actualRows).put("expectedRows", diff.expectedRows)
    root
      .put("missing", diff.missing)
      .put("unexpected", diff.unexpected)
      .put("changed", diff.changed)
    root.put("leftOut", diff.leftOut).put("hint", diff.hint.orNull)
    diff.options.foldLeft(root.putArray("options"))(_.add(_))
    cells(root.putArray("schema"), diff.schema)
    val (rows, columns) = (root.putArray("rows"), root.putObject("columns"))
    for (row <- diff.rows) {
      val node =
        rows.addObject().put("kind", row.kind).put("text", row.text).put("count", row.count)
      cells(node.putArray("cells"), row.cells)
    }
    for ((name, count) <- diff.columns) columns.put(name, count)
    root.toString
  }
}
