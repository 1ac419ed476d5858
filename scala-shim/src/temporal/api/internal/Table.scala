package sparkdtc.internal.temporal

import org.apache.spark.sql.Row

/** Prints a stream by batch, to fit a terminal and the lines that it shows of a message. */
private[sparkdtc] object Table {
  private val CellWidth = 40
  private val CellLines = 6
  private val MostLines = 60

  /** A batch's first records, and how many it has. */
  final case class Side(first: Seq[Any], count: Long)

  final case class Line(input: Side, output: Option[Side], followsRestart: Boolean)

  def counted(count: Long, noun: String, plural: String = ""): String =
    s"$count ${if (count == 1) noun else if (plural.nonEmpty) plural else noun + "s"}"

  def show(value: Any): String = value match {
    case text: String    => "\"" + text.flatMap(escaped) + "\""
    case row: Row        => listed("(", row.toSeq, ")")
    case array: Array[_] => listed("[", array.iterator.toVector, "]")
    case map: collection.Map[_, _] =>
      map.toSeq.map { case (key, one) => s"${show(key)}: ${show(one)}" }.mkString("{", ", ", "}")
    case all: Iterable[_] => listed("[", all.toVector, "]")
    case product: Product if product.productArity > 0 =>
      val name = product.productPrefix.replaceAll("^Tuple\\d+$", "")
      listed(name + "(", product.productIterator.toVector, ")")
    case other => String.valueOf(other).flatMap(escaped)
  }

  /** `mark` stands beside the last line. */
  def print(lines: Seq[Line], mark: String): String = {
    val cells = lines.map(line => (cell(line.input), line.output.fold(Seq("?"))(cell)))
    // Equal batches in a row share a line.
    val starts = lines.indices.filter { at =>
      at == 0 || at == lines.size - 1 || cells(at) != cells(at - 1) || lines(at).followsRestart
    }
    val rows = starts.zip(starts.drop(1) :+ lines.size).flatMap { case (at, end) =>
      val (input, output) = cells(at)
      val label = if (end - at > 1) s"${at + 1}-$end" else s"${at + 1}"
      val note = if (end == lines.size) mark else ""
      val restart = Seq(Seq("", "(restart)", "", "")).filter(_ => lines(at).followsRestart)
      restart ++ (0 until input.size.max(output.size)).map { line =>
        Seq(Seq(label), input, output, Seq(note)).map(_.lift(line).getOrElse(""))
      }
    }
    val shown =
      if (rows.size <= MostLines) rows
      else
        rows.take(MostLines / 3) ++ Seq(Seq("…", "", "", "")) ++ rows.takeRight(MostLines * 2 / 3)
    val all = Seq("batch", "input", "output", "") +: shown
    val widths = all.transpose.map(_.map(_.length).max)
    val padded = all.map { row =>
      val label = " " * (widths.head - row.head.length) + row.head
      s"$label │ ${row(1).padTo(widths(1), ' ')} │ ${row(2).padTo(widths(2), ' ')}  ${row(3)}"
    }
    padded.map(_.replaceAll(" +$", "")).mkString("\n")
  }

  private def listed(open: String, all: Seq[Any], close: String): String =
    all.map(show).mkString(open, ", ", close)

  private def escaped(char: Char): String =
    if (char == '\n') "\\n" else if (char.isControl) "\\" + f"u${char.toInt}%04x" else char.toString

  private def cell(side: Side): Seq[String] = {
    val texts = side.first.map(show)
    val counts = texts.groupBy(identity).map { case (text, all) => text -> all.size }
    var lines = Vector.empty[String]
    var left = side.count
    for (text <- texts.distinct if lines.size < CellLines) {
      val item = if (counts(text) > 1) s"$text ×${counts(text)}" else text
      left -= counts(text)
      lines = lines.lastOption match {
        case Some(last) if last.length + 2 + item.length <= CellWidth =>
          lines.init :+ s"$last, $item"
        case _ => lines ++ item.grouped(CellWidth)
      }
    }
    val kept = if (lines.size > 2 * CellLines) lines.take(2 * CellLines) :+ "…" else lines
    if (side.count == 0) Seq("-") else kept ++ Seq(s"and $left more").filter(_ => left > 0)
  }
}
