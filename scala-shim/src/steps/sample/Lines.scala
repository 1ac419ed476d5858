package org.apache.spark.sql.dtc.steps

import java.io.{InputStream, OutputStream}
import java.nio.{ByteBuffer, ByteOrder}
import java.nio.charset.StandardCharsets.UTF_8

/** Steps through lines that end in LF, CR or both, as Hadoop's reader does. That one looks at each
  * byte and copies each line, which takes several times as long as to read them from the disk.
  */
private final class Lines(in: InputStream, bufferSize: Int) {
  import Lines._

  private var buffer = new Array[Byte](bufferSize)
  private var words = wordsOf(buffer)
  private var first, last, next, filled = 0
  private var isDrained = false

  /** The current line is in these from `start` until `end`, without its ending. */
  def bytes: Array[Byte] = buffer
  def start: Int = first
  def end: Int = last

  def text: String = new String(buffer, first, last - first, UTF_8)

  def writeTo(out: OutputStream): Unit = {
    out.write(buffer, first, last - first)
    out.write(Lf.toInt)
  }

  /** Goes to the next line, and gives its length with its ending: 0 if there is none. */
  def advance(): Int = {
    var at = find(Lf, Cr, next, filled)
    // The byte after an ending tells CR from CR LF.
    while (at + 1 >= filled && !isDrained) {
      val seen = at - next
      refill()
      at = find(Lf, Cr, seen, filled)
    }
    first = next
    last = at
    val isPair = at + 1 < filled && buffer(at) == Cr && buffer(at + 1) == Lf
    next = math.min(filled, at + (if (isPair) 2 else 1))
    next - first
  }

  /** The place of the first of either byte, or `until`. It tests eight bytes at a time. */
  def find(one: Byte, other: Byte, from: Int, until: Int): Int = {
    val ones = (one & 0xffL) * LowBits
    val others = (other & 0xffL) * LowBits
    var at = from
    var found = 0L
    while (found == 0 && at <= until - 8) {
      val word = words.getLong(at)
      found = zeros(word ^ ones) | zeros(word ^ others)
      if (found == 0) at += 8
    }
    if (found != 0) at + (java.lang.Long.numberOfTrailingZeros(found) >>> 3)
    else {
      while (at < until && buffer(at) != one && buffer(at) != other) at += 1
      at
    }
  }

  /** Moves the unfinished line to the front, and reads more behind it. */
  private def refill(): Unit = {
    filled -= next
    System.arraycopy(buffer, next, buffer, 0, filled)
    next = 0
    if (filled == buffer.length) {
      buffer = java.util.Arrays.copyOf(buffer, Math.multiplyExact(filled, 2))
      words = wordsOf(buffer)
    }
    val count = in.read(buffer, filled, buffer.length - filled)
    if (count > 0) filled += count else isDrained = true
  }
}

private object Lines {
  private final val Lf: Byte = 10
  private final val Cr: Byte = 13
  private final val LowBits = 0x0101010101010101L

  private def wordsOf(bytes: Array[Byte]): ByteBuffer =
    ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN)

  /** Its lowest set bit is in the lowest byte that is zero. */
  private def zeros(word: Long): Long = (word - LowBits) & ~word & (LowBits << 7)
}
