package sparkdtc.internal.equality

import java.math.{BigDecimal => Exact}
import java.time.{LocalDate, LocalTime}
import java.util.regex.{Matcher => Match, Pattern}

import sparkdtc.internal.equality.Value._

/** Reads one line that [[Printer]] wrote. */
private final class Parser private (line: String) {
  import Parser._

  private var at = 0

  private def value(): Value =
    if (take("\"")) Text(quoted('"'))
    else if (take("[")) Items(listed("]")(value()))
    else if (take("{")) entries(listed("}")((value(), after(":")(value()))))
    else if (take("(")) struct("")
    else if (take("`")) labelled(quoted('`'))
    else if (take("<")) {
      val tagged = Tagged(name(), value())
      after(">")(tagged)
    } else find(Label).fold(scalar())(found => labelled(found.group))

  private def labelled(label: String): Value = after("(")(struct(label))

  private def struct(label: String): Value = {
    val fields = listed(")")((name(), after("=")(value())))
    Struct(fields.map(_._2), fields.map(_._1), label)
  }

  private def scalar(): Value =
    Scalars.iterator
      .flatMap { case (pattern, read) => find(pattern).map(read).iterator }
      .find(_ => true)
      .getOrElse(fail("a value"))

  private def name(): String =
    if (take("`")) quoted('`') else find(Name).fold(fail("a name"))(_.group)

  private def quoted(quote: Char): String = {
    val out = new java.lang.StringBuilder
    while (at < line.length && line.charAt(at) != quote)
      if (line.charAt(at) != '\\') {
        out.append(line.charAt(at))
        at += 1
      } else out.appendCodePoint(unescape(find(Escape).getOrElse(fail("an escape")).group(1)))
    after(quote.toString)(out.toString)
  }

  private def listed[T](close: String)(item: => T): IndexedSeq[T] =
    if (take(close)) Vector.empty
    else {
      val items = Vector.newBuilder[T] += item
      while (take(",")) items += item
      after(close)(items.result())
    }

  private def after[T](token: String)(next: => T): T = if (take(token)) next else fail(token)

  private def take(token: String): Boolean = {
    skipBlanks()
    val isThere = line.startsWith(token, at)
    if (isThere) at += token.length
    isThere
  }

  private def find(pattern: Pattern): Option[Match] = {
    skipBlanks()
    val found = Some(pattern.matcher(line).region(at, line.length)).filter(_.lookingAt)
    found.foreach(one => at = one.end)
    found
  }

  private def skipBlanks(): Unit = while (line.startsWith(" ", at)) at += 1

  private def fail(wanted: String): Nothing =
    throw new IllegalArgumentException(s"$wanted should come at character ${at + 1}")
}

private object Parser {
  private val Name = Pattern.compile("[A-Za-z_]\\w*")
  private val Label = Pattern.compile("[A-Za-z_]\\w*(?=\\()")
  private val Escape = Pattern.compile("\\\\([nrt\"`\\\\]|x[89A-F][0-9A-F]|u\\{[0-9a-f]{1,6}\\})")
  private val Day = "([+-]?\\d{4,}-\\d\\d-\\d\\d)"
  private val Clock = "(\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,9})?)"

  private val Scalars: Seq[(Pattern, Match => Value)] = Seq[(String, Match => Value)](
    ("null", _ => Null),
    ("NaN", _ => NaN),
    ("true|false", m => Bool(m.group == "true")),
    ("0x([0-9A-F]*+)", m => binary(m.group(1))),
    (s"${Day}T$Clock(\\+00:00)?", timestamp),
    (Day, m => Time(Time.Date, days(m.group))),
    (Clock, m => Time(Time.OfDay, nanos(m.group))),
    ("P(-?\\d+)M", m => Time(Time.Months, BigInt(m.group(1)))),
    ("PT(-?[\\d.]+)S", m => Time(Time.Span, span(m.group(1)))),
    ("(-?Infinity)([FD]?)", m => floating(m.group(1).toDouble, m.group(2) == "F")),
    ("(-?\\d+(\\.\\d+)?(e-?\\d{1,3})?)([FD]?)", number)
  ).map { case (pattern, read) => (Pattern.compile(pattern), read) }

  def row(line: String): Value = {
    val parser = new Parser(line)
    val value = parser.value()
    parser.skipBlanks()
    if (parser.at < line.length) parser.fail("the end of the line") else value
  }

  private def number(found: Match): Value = {
    val (exact, suffix) = (new Exact(found.group(1)), found.group(4))
    if (suffix.nonEmpty) floating(Printer.nearest(exact, suffix == "F"), suffix == "F")
    else if (found.group(2) == null && found.group(3) == null) Whole(BigInt(exact.toBigInteger))
    else Decimal(exact)
  }

  private def binary(digits: String): Value =
    if (digits.length % 2 == 0) Binary(digits.grouped(2).map(hex(_).toByte).toArray)
    else throw new IllegalArgumentException("bytes need two hex digits each")

  private def timestamp(found: Match): Value = Time(
    if (found.group(3) == null) Time.WallClock else Time.Instant,
    days(found.group(1)) * Printer.NanosPerDay + nanos(found.group(2))
  )

  private def unescape(code: String): Int = code.head match {
    case 'n'   => '\n'.toInt
    case 'r'   => '\r'.toInt
    case 't'   => '\t'.toInt
    case 'x'   => Utf8.Stray + hex(code.tail)
    case 'u'   => hex(code.slice(2, code.length - 1))
    case other => other.toInt
  }

  private def hex(text: String): Int = Integer.parseInt(text, 16)
  private def days(text: String): BigInt = BigInt(LocalDate.parse(text).toEpochDay)
  private def nanos(text: String): BigInt = BigInt(LocalTime.parse(text).toNanoOfDay)
  private def span(text: String): BigInt =
    BigInt(new Exact(text).movePointRight(9).toBigIntegerExact)
}
