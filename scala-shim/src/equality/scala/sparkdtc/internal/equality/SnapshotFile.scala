package sparkdtc.internal.equality

import java.nio.ByteBuffer
import java.nio.charset.CharacterCodingException
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{AccessDeniedException, Files, Path}

import scala.util.control.NonFatal

import org.apache.spark.sql.types.{DataType, StructType}

/** The text of a snapshot, which Python reads and writes too. An RDD's has no schema. */
private final case class SnapshotFile(
    schema: Option[StructType],
    isOrdered: Boolean,
    rows: IndexedSeq[Value]
) {
  import SnapshotFile._

  def bytes: Array[Byte] = {
    val columns = schema.toSeq.flatMap(_.fields.toSeq).map { field =>
      val json = Types.json.readTree(StructType(Seq(field)).json).get("fields").get(0)
      Column + Types.canonical(json.toString)
    }
    val head = Seq(Header, if (schema.isEmpty) OfRdd else OfFrame) ++ columns :+
      (if (isOrdered) InOrder else Sorted)
    val lines = head ++ rows.map(Printer.show(_, typed = schema.isEmpty))
    val all = lines.mkString("", "\n", "\n").getBytes(UTF_8)
    if (all.length > MostBytes) refuseSize() else all
  }
}

private object SnapshotFile {
  val MostRows = 100000
  val MostBytes: Int = 16 << 20

  private val Header = "sparkdtc snapshot 1"
  private val OfFrame = "of a frame"
  private val OfRdd = "of an RDD"
  private val Column = "column "
  private val InOrder = "rows in order"
  private val Sorted = "rows sorted"

  def refuseSize(): Nothing = Usage.fail(
    "A snapshot holds at most 100,000 rows and 16 MiB, since nobody can review more. Take a " +
      "snapshot of a sample or a summary, or compare with a Parquet file."
  )

  def read(path: Path): SnapshotFile = {
    def reading[T](where: String)(body: => T): T =
      try body
      catch {
        case wrong @ (NonFatal(_) | _: StackOverflowError) =>
          Usage.fail(
            s"The snapshot $path cannot be read$where: ${describe(wrong)}. Mend it, or renew it " +
              "with --update-snapshots."
          )
      }
    def need(holds: Boolean, problem: String): Unit = reading("")(if (!holds) Usage.fail(problem))

    // Room for a carriage return on every line.
    need(Files.size(path) <= MostBytes + 2L * MostRows, "it is larger than 16 MiB")
    val text =
      reading("")(UTF_8.newDecoder.decode(ByteBuffer.wrap(Files.readAllBytes(path))).toString)
    val lines = text.stripPrefix(0xfeff.toChar.toString).split("\r?\n").toVector.zipWithIndex
    val (head, rest) = lines.filter(_._1.trim.nonEmpty).span(line => !Set(InOrder, Sorted)(line._1))
    val (title, columns) = head.map(_._1).splitAt(2)
    need(title.headOption.contains(Header), s"""its first line is not "$Header"""")
    need(
      rest.nonEmpty && Set(OfFrame, OfRdd)(title.last) && columns.forall(_.startsWith(Column)),
      "the lines before its rows are damaged"
    )
    need(rest.size - 1 <= MostRows, "it has more than 100,000 rows")
    val schema =
      Some(columns.map(_.stripPrefix(Column))).filter(_ => title.last == OfFrame).map { all =>
        val json = all.mkString("""{"type":"struct","fields":[""", ",", "]}")
        reading("")(DataType.fromJson(json).asInstanceOf[StructType])
      }
    val shape = schema.map(Shape.of)
    val fit = new Fit(Side.Expected, byPosition = true)
    val rows = rest.tail.map { case (line, index) =>
      reading(s" at line ${index + 1}") {
        Parser.row(line) match {
          case row: Value.Struct if schema.forall(_.fieldNames.toSeq == row.names) =>
            // Only here is it known which line has a value of the wrong type.
            shape.foreach(fit.row(row, _))
            row
          case _ => Usage.fail("the row does not have the snapshot's columns")
        }
      }
    }
    SnapshotFile(schema, rest.head._1 == InOrder, rows)
  }

  private def describe(wrong: Throwable): String = wrong match {
    case misfit: Misfit              => misfit.problem
    case _: StackOverflowError       => "it is nested too deeply"
    case _: CharacterCodingException => "it is not UTF-8"
    case _: AccessDeniedException    => "permission is denied"
    case _ => Option(wrong.getMessage).fold("it is malformed")(_.takeWhile(_ != '\n').take(300))
  }
}
