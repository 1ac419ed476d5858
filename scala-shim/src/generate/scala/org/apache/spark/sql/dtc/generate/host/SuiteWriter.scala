package org.apache.spark.sql.dtc.generate.host

import org.json4s._

import org.apache.spark.sql.dtc.generate.host.Literals.{identifier, quoted}
import org.apache.spark.sql.dtc.generate.host.Outcome._

/** A test that the command wants, with what was recorded for it. */
private[host] final case class Wanted(
    name: String,
    notes: Seq[String],
    inputs: Json.Inputs,
    outcome: Outcome
)

/** Writes a ScalaTest suite that expects what was recorded. */
private[host] final class SuiteWriter(subject: Subject) {
  import SuiteWriter._
  import subject.{entry, feeds, literals, tables}

  private val className = s"${entry.ownerName}.${entry.methodName}.GeneratedSuite"
    .stripPrefix("package.")
    .split("[^\\p{L}\\p{N}]+")
    .map(_.capitalize)
    .mkString

  /** In the module of the function. */
  def file: String = {
    val module = subject.file.take(subject.file.indexOf("src/main/").max(0))
    val folders = entry.home.split('.').filter(_.nonEmpty).map(_ + "/").mkString
    s"${module}src/test/scala/$folders$className.scala"
  }

  /** The answer to `record`. */
  def behaviour(outcome: Outcome): JValue = {
    def threw(kind: String, message: String) =
      "threw" -> JObject("type" -> JString(kind), "message" -> JString(message))
    outcome match {
      case Threw(cause, _) =>
        JObject(threw(cause.getClass.getName, Option(cause.getMessage).mkString))
      case Endless(kind) => JObject(threw(kind, danger(kind)))
      case Gave(parts) =>
        val rowsOut = Some(parts).collect { case Seq(rows: Rows) => JInt(rows.all.size) }
        JObject(rowsOut.map("rowsOut" -> _).toList)
    }
  }

  def text(header: Seq[String], tests: Seq[Wanted]): String = {
    val (crashes, others) = tests.partition(!_.outcome.isInstanceOf[Gave])
    val blocks = (crashes ++ others).map(one => test(one, others.headOption.contains(one)))
    val opening = Seq(Seq("  import spark.implicits._")).filter(_ => tables.exists(_.isTyped))
    val helpers = Seq(resultOf) ++ Seq(Frame).filter(_ => tables.exists(!_.isTyped)) ++
      Seq(RootCause).filter(_ => crashes.nonEmpty)
    val body = (opening ++ blocks ++ helpers).map(_.mkString("\n")).mkString("\n\n")
    def uses(name: String): Boolean = s"(?<![\\w.])$name[(\\[\\].]".r.findFirstIn(body).isDefined
    val ours = Seq("assertEqual", "assertSchemaEqual").filter(uses) :+ "SparkSuite"
    val imports = Imports.collect { case (name, from) if uses(name) => s"import $from.$name" }
    Seq(
      header.map(comment("", _)),
      Seq(s"package ${Literals.shortName(entry.home, "")}").filter(_ => entry.home.nonEmpty),
      imports :+ "import org.scalatest.funsuite.AnyFunSuite",
      Seq(s"import sparkdtc.${if (ours.size == 1) ours.head else ours.mkString("{", ", ", "}")}"),
      Seq(s"class $className extends AnyFunSuite with SparkSuite {", body, "}")
    ).filter(_.nonEmpty).map(_.mkString("\n")).mkString("", "\n\n", "\n")
  }

  private def resultOf: Seq[String] = {
    val parameters = feeds.map(feed => Text(s"${identifier(feed.name)}: Seq[${feed.rowType}]"))
    val (head, call) = (Text("private def resultOf", Some(parameters), " ="), subject.code)
    if (tables.isEmpty) head.lines("  ") ++ call.lines("    ")
    else {
      val why = comment("    ", "With other settings, ties and the sides of a join could race.")
      val settings = TableFeed.Settings.map { case (key, value) =>
        s"    spark.conf.set(${quoted(key)}, ${quoted(value)})"
      }
      head.before(" {").lines("  ") ++ (why +: settings) ++ call.lines("    ") :+ "  }"
    }
  }

  private def test(wanted: Wanted, checksSchemas: Boolean): Seq[String] = {
    val arguments = feeds.map { feed =>
      val rows = seq(wanted.inputs(feed.name).map(feed.inTest))
      if (feeds.size == 1) rows else rows.after(s"${identifier(feed.name)} = ")
    }
    val call = Text("resultOf", Some(arguments))
    val (word, statements) = wanted.outcome match {
      case Threw(cause, access) =>
        val run = call.before(access.fold("")(_ + ".collect()"))
        val expected = Text(s"assert(thrown == ${quoted(cause.getClass.getName)})")
        "test" -> Seq(Text.call("val thrown = rootCauseOf", run), expected)
      case Endless(kind) => "ignore" -> Seq(Text(comment("", s"Not run: ${danger(kind)}.")), call)
      case Gave(Seq(Plain(_, _: scala.runtime.BoxedUnit))) =>
        "test" -> Seq(Text(comment("", "There is no result to check. It must not throw.")), call)
      case Gave(parts) =>
        val schemas = parts.collect {
          case Rows(access, _, _, Some(ddl)) if checksSchemas =>
            Text.call("assertSchemaEqual", Text(s"result$access"), Text(quoted(ddl)))
        }
        "test" -> (call.after("val result = ") +: (schemas ++ parts.flatMap(checks)))
    }
    val head = Text.call(word, Text(quoted(wanted.name, keeps = "…"))).before(" {").lines("  ")
    wanted.notes.map(comment("  ", _)) ++ head ++ statements.flatMap(_.lines("    ")) :+ "  }"
  }

  private def checks(part: Part): Seq[Text] = stated(part).fold(
    why => {
      val actual = s"result${part.access}"
      val check = part match {
        case rows: Rows      => s"$actual.collect().length == ${rows.all.size}"
        case rows: Collected => s"$actual.length == ${rows.all.size}"
        case plain: Plain => s"$actual.getClass.getName == ${quoted(plain.value.getClass.getName)}"
      }
      Seq(Text(comment("", s"No more is checked, since $why.")), Text(s"assert($check)"))
    },
    Seq(_)
  )

  /** Gives the reason if there is no code for it. */
  private def stated(part: Part): Either[String, Text] = {
    val actual = s"result${part.access}"
    def equal(actual: String, rows: Seq[Any], isOrdered: Boolean): Text = {
      val expected = seq(rows)
      val options =
        Seq("ordered = true").filter(_ => isOrdered && rows.size > 1) ++ tolerance(expected)
      Text("assertEqual", Some(Seq(Text(actual), expected) ++ options.map(Text(_))))
    }
    try
      Right(part match {
        case Rows(_, all, isOrdered, _) => equal(actual, all, isOrdered)
        case Collected(_, all, isOrdered) =>
          equal(s"sc.parallelize($actual.toSeq, 1)", all, isOrdered)
        case Plain(_, value) if Literals.needsCare(literals(value)) =>
          equal(s"sc.parallelize(Seq($actual), 1)", Seq(value), isOrdered = false)
        case Plain(_, value) => Text.call("assert", literals(value).after(s"$actual == "))
      })
    catch { case missing: NoLiteral => Left(missing.getMessage) }
  }

  private def seq(rows: Seq[Any]): Text = Text("Seq", Some(rows.map(literals(_))))
}

private object SuiteWriter {
  private val Imports =
    Seq("Row" -> "org.apache.spark.sql", "StructType" -> "org.apache.spark.sql.types")

  private val Frame = Seq(
    "  private def frame(rows: Seq[Row], schema: String) =",
    "    spark",
    "      .createDataFrame(java.util.Arrays.asList(rows: _*), StructType.fromDDL(schema))",
    "      .coalesce(1)"
  )

  private val RootCause = Seq(
    "  private def rootCauseOf(job: => Any): String = {",
    "    val causes = Iterator.iterate(intercept[Throwable](job))(_.getCause)",
    "    causes.dropWhile(_.getCause != null).next().getClass.getName",
    "  }"
  )

  /** A sum's last digits depend on the order of its terms. */
  private def tolerance(expected: Text): Seq[String] = {
    val reals = expected.words.filter(_.matches("(?s)(.* -> )?-?\\d+\\.\\d[\\dE-]*f?"))
    if (reals.isEmpty) Nil
    else Seq(if (reals.exists(_.endsWith("f"))) "relTol = 1e-6" else "relTol = 1e-9")
  }

  private def danger(kind: String): String =
    if (kind == "Hang") "the call does not end" else s"a $kind would end Spark's JVM"

  /** Scala 2.12 reads a backslash and a u as an escape even here. */
  private def comment(indent: String, text: String): String = {
    val safe = text.replaceAll("\\\\(?=u)", "\\\\ ").replaceAll("[\\p{Cc}\\p{Cf}]", " ")
    s"$indent// $safe".stripTrailing
  }
}
