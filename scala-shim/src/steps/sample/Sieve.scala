package org.apache.spark.sql.dtc.steps

import java.nio.charset.StandardCharsets.UTF_8

import com.univocity.parsers.csv.CsvParser
import org.apache.spark.sql.catalyst.csv.CSVOptions
import org.apache.spark.sql.catalyst.expressions.XXH64
import org.apache.spark.unsafe.Platform
import org.apache.spark.util.AccumulatorV2

/** Samples a CSV file by the value of one text column, and parses only the lines that it takes.
  *
  * A value's class is a hash of the ASCII at its two ends. It leaves out what the parser may
  * change, which is blanks at the ends and bytes that are not UTF-8. So lines whose parsed values
  * are equal are always in one class, and a class is taken or left as a whole.
  */
private final class Sieve(
    csv: CSVOptions,
    column: Int,
    rate: Double,
    seed: Long,
    sizes: Sieve.Sizes
) extends LineFiles.Picker {
  import Sieve._

  private val separator = csv.delimiter.head.toByte
  private val quote = csv.quote.toByte
  private val ofNull = classOf(csv.nullValue)
  private val ofEmpty = classOf(csv.emptyValueInRead)
  private val salt = XXH64.hashLong(seed, 0)
  @transient private lazy val parser = new CsvParser(csv.asParserSettings)
  @transient private lazy val buckets = new Array[Int](Buckets)

  def unitOf(line: Lines, block: Long): Long = {
    val found = classIn(line)
    val hash = XXH64.hashLong(if (found == ofNull || found == ofEmpty) 0 else found, salt)
    buckets((hash & (Buckets - 1)).toInt) += 1
    if ((hash >>> 1) < rate * Long.MaxValue) hash >>> 1 else LineFiles.Skip
  }

  override def done(): Unit = sizes.add(buckets)

  private def classIn(line: Lines): Long = {
    val bytes = line.bytes
    var start = line.start
    var end = line.find(separator, quote, start, line.end)
    var field = 0
    while (field < column && end < line.end && bytes(end) != quote) {
      start = end + 1
      end = line.find(separator, quote, start, line.end)
      field += 1
    }
    // Only the real parser knows where a quoted field ends.
    if (end < line.end && bytes(end) == quote)
      classOf(parser.parseLine(line.text).lift(column).orNull)
    else if (field < column) 0
    else hashOf(bytes, start, end)
  }
}

private object Sieve {
  private final val Buckets = 1 << 16
  private final val EndLength = 8
  private final val HighBits = 0x8080808080808080L
  private final val Mixer = 0x9e3779b97f4a7c15L
  private val IsCounted = Array.tabulate(128)(_.toChar.isLetterOrDigit)

  def classOf(value: String): Long =
    Option(value).map(_.getBytes(UTF_8)).fold(0L)(bytes => hashOf(bytes, 0, bytes.length))

  /** The options with which a line without a quote splits at each separator. */
  def fits(csv: CSVOptions): Boolean = csv.delimiter.length == 1 && csv.delimiter.head < 128 &&
    csv.quote < 128 && Seq(csv.quote, csv.escape).forall(!_.isLetterOrDigit) &&
    !(csv.delimiter.head <= ' ' && csv.ignoreLeadingWhiteSpaceInRead)

  /** Three words are several times as fast to hash as sixteen bytes, one by one. */
  private def hashOf(bytes: Array[Byte], from: Int, until: Int): Long = {
    var low = from
    var high = until
    while (low < high && (bytes(low) & 0xff) <= ' ') low += 1
    while (low < high && (bytes(high - 1) & 0xff) <= ' ') high -= 1
    if (high - low < 16) hashOfLetters(bytes, low, high)
    else {
      val first = wordAt(bytes, low)
      val nextToLast = wordAt(bytes, high - 16)
      val last = wordAt(bytes, high - 8)
      if (((first | nextToLast | last) & HighBits) != 0) hashOfLetters(bytes, low, high)
      else (first * Mixer + nextToLast) * Mixer + last
    }
  }

  private def wordAt(bytes: Array[Byte], at: Int): Long =
    Platform.getLong(bytes, Platform.BYTE_ARRAY_OFFSET.toLong + at)

  private def hashOfLetters(bytes: Array[Byte], from: Int, until: Int): Long = {
    var hash = 0L
    var low = from
    var high = until
    var taken = 0
    while (low < high && taken < EndLength) {
      val byte = bytes(low)
      low += 1
      if (byte > 0 && IsCounted(byte.toInt)) {
        hash = hash * 131 + byte
        taken += 1
      }
    }
    while (low < high && taken < 2 * EndLength) {
      high -= 1
      val byte = bytes(high)
      if (byte > 0 && IsCounted(byte.toInt)) {
        hash = hash * 131 + byte
        taken += 1
      }
    }
    hash
  }

  /** Counts all lines in buckets of classes. A huge class shows here even if it was not taken. */
  final class Sizes extends AccumulatorV2[Array[Int], Int] {
    private var sums = Array.empty[Int]

    def isZero: Boolean = sums.isEmpty
    def reset(): Unit = sums = Array.empty

    def copy(): Sizes = {
      val other = new Sizes
      other.sums = sums.clone()
      other
    }

    def add(counts: Array[Int]): Unit =
      if (isZero) sums = counts.clone()
      else if (counts.nonEmpty) counts.indices.foreach(at => sums(at) += counts(at))

    def merge(other: AccumulatorV2[Array[Int], Int]): Unit = add(other.asInstanceOf[Sizes].sums)

    /** A bound on the lines of any one class. */
    def value: Int = if (isZero) 0 else sums.max - sums.min
  }
}
