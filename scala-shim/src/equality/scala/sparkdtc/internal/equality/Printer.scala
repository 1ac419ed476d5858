package sparkdtc.internal.equality

import java.math.{BigDecimal => Exact, MathContext, RoundingMode}
import java.time.LocalDate

import sparkdtc.internal.equality.Value._

/** Values as text, for messages and snapshots. Python prints the same, and [[Parser]] reads it. */
private object Printer {
  val NanosPerDay: BigInt = BigInt(86400L * 1000000000L)
  private val PlainName = "[A-Za-z_][A-Za-z0-9_]*".r.pattern

  /** Unseen, or easily taken for something else. Fixed, since Unicode's tables vary by release. */
  private val Hidden = Seq(
    0x0 -> 0x1f,
    0x7f -> 0xa0,
    0xad -> 0xad,
    0x300 -> 0x36f,
    0x61c -> 0x61c,
    0x1680 -> 0x1680,
    0x180e -> 0x180e,
    0x2000 -> 0x200f,
    0x2028 -> 0x202f,
    0x205f -> 0x206f,
    0x3000 -> 0x3000,
    0xd800 -> 0xf8ff,
    0xfe00 -> 0xfe0f,
    0xfeff -> 0xfeff,
    0xfff0 -> 0xffff,
    0xe0000 -> 0x10ffff
  )

  /** @param typed
    *   tells the kinds of numbers apart, where no schema does: `1`, `1.0`, `1.0F`, `1.0D`
    */
  def show(value: Value, typed: Boolean = false): String = value match {
    case Null           => "null"
    case NaN            => "NaN"
    case Bool(truth)    => truth.toString
    case Whole(number)  => number.toString
    case Decimal(exact) => if (typed) withPoint(plain(exact)) else exact.toPlainString
    case Floating(number, isSingle) =>
      floating(number, isSingle) + (if (!typed) "" else if (isSingle) "F" else "D")
    case Text(text)    => quoted(text, '"')
    case Binary(bytes) => "0x" + Utf8.hex(bytes)
    case moment: Time  => time(moment)
    case Items(values) => values.map(show(_, typed)).mkString("[", ", ", "]")
    case Entries(pairs) =>
      pairs.map { case (k, v) => s"${show(k, typed)}: ${show(v, typed)}" }.mkString("{", ", ", "}")
    case struct: Struct     => record(struct, struct.values.map(show(_, typed)))
    case Tagged(tag, inner) => s"<$tag ${show(inner, typed || tag == Tagged.Variant)}>"
  }

  def record(struct: Struct, cells: Seq[String]): String = {
    val label = if (struct.label.isEmpty) "" else name(struct.label)
    struct.names.zip(cells).map { case (n, c) => s"${name(n)}=$c" }.mkString(s"$label(", ", ", ")")
  }

  def name(text: String): String = if (PlainName.matcher(text).matches) text else quoted(text, '`')

  def plain(exact: Exact): String = exact.stripTrailingZeros.toPlainString

  def seconds(nanos: BigInt): String = plain(new Exact(nanos.bigInteger, 9))

  /** The decimal that a person would write for a finite float: few digits, and the same float. */
  def digits(number: Double, isSingle: Boolean = false): Exact = {
    val exact = new Exact(number)
    (if (isSingle) 6 to 9 else 15 to 17).iterator
      .map(count => exact.round(new MathContext(count, RoundingMode.HALF_EVEN)))
      .find(nearest(_, isSingle) == number)
      .getOrElse(exact)
      .stripTrailingZeros
  }

  def nearest(exact: Exact, isSingle: Boolean): Double = {
    val double = exact.toString.toDouble
    if (isSingle) double.toFloat.toDouble else double
  }

  def floating(number: Double, isSingle: Boolean = false): String =
    if (number.isInfinite) number.toString
    else {
      val short = digits(number, isSingle)
      val exponent = short.precision - short.scale - 1
      if (exponent >= -4 && exponent < 16) withPoint(short.toPlainString)
      else s"${plain(short.scaleByPowerOfTen(-exponent))}e$exponent"
    }

  private def withPoint(text: String): String = if (text.contains('.')) text else text + ".0"

  private def quoted(text: String, quote: Char): String = {
    val out = new java.lang.StringBuilder().append(quote)
    text.codePoints.toArray.foreach {
      case '\n'                         => out.append("\\n")
      case '\r'                         => out.append("\\r")
      case '\t'                         => out.append("\\t")
      case c if c == quote || c == '\\' => out.append('\\').append(c.toChar)
      case c if c >= ' ' && c <= '~'    => out.append(c.toChar)
      case c if c >= Utf8.Stray + 0x80 && c <= Utf8.Stray + 0xff =>
        out.append("\\x").append(Utf8.hex(Array(c.toByte)))
      case c if Hidden.exists { case (from, to) => c >= from && c <= to } =>
        out.append('\\').append("u{").append(Integer.toHexString(c)).append('}')
      case c => out.appendCodePoint(c)
    }
    out.append(quote).toString
  }

  private def time(value: Time): String = value.kind match {
    case Time.Date   => LocalDate.ofEpochDay(value.amount.toLong).toString
    case Time.OfDay  => clock(value.amount.toLong)
    case Time.Span   => s"PT${seconds(value.amount)}S"
    case Time.Months => s"P${value.amount}M"
    case kind =>
      val ofDay = value.amount.mod(NanosPerDay)
      val date = LocalDate.ofEpochDay(((value.amount - ofDay) / NanosPerDay).toLong)
      s"${date}T${clock(ofDay.toLong)}${if (kind == Time.Instant) "+00:00" else ""}"
  }

  private def clock(nanos: Long): String = {
    val whole = nanos / 1000000000
    val parts =
      Seq(whole / 3600, whole / 60 % 60, whole % 60).map(n => if (n < 10) s"0$n" else s"$n")
    parts.mkString(":") + seconds(BigInt(nanos % 1000000000)).drop(1)
  }
}
