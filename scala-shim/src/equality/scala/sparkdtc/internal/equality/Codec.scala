package sparkdtc.internal.equality

import java.math.{BigDecimal => Exact}
import java.nio.ByteBuffer
import java.util.Arrays

import sparkdtc.internal.equality.Value._

/** Values as compact bytes, which need nothing of the user's serialiser.
  *
  * @param known
  *   the field names of the schema's structs, which are written as their index
  */
private final class Codec(known: IndexedSeq[IndexedSeq[String]]) extends Serializable {

  def write(value: Value, out: Sink): Sink = value match {
    case Null          => out.byte(0)
    case NaN           => out.byte(1)
    case Bool(truth)   => out.byte(if (truth) 3 else 2)
    case Whole(number) => writeWhole(number, out.byte(4))
    case Decimal(exact) =>
      writeWhole(BigInt(exact.unscaledValue), out.byte(5).long(exact.scale.toLong))
    case Floating(number, isSingle) =>
      // Reversed, the trailing zeros of a round number take no room.
      out.byte(if (isSingle) 6 else 7).long(reverse(java.lang.Double.doubleToLongBits(number)))
    case Text(text)         => writeText(text, out.byte(8))
    case Binary(bytes)      => out.byte(9).sized(bytes)
    case Time(kind, amount) => writeWhole(amount, out.byte(10).byte(kind))
    case Items(values)      => writeAll(values, out.byte(11))
    case Entries(pairs)     => writeAll(pairs.map(_._2), writeAll(pairs.map(_._1), out.byte(12)))
    case Tagged(tag, inner) => write(inner, writeText(tag, out.byte(13)))
    case Struct(values, names, label) =>
      val index = if (label.isEmpty) known.indexWhere(n => (n eq names) || n == names) else -1
      writeAll(values, out.byte(14)).long(index.toLong)
      if (index >= 0) out else names.foldLeft(writeText(label, out))((to, n) => writeText(n, to))
  }

  def read(in: ByteBuffer): Value = in.get().toInt match {
    case 0             => Null
    case 1             => NaN
    case tag @ (2 | 3) => Bool(tag == 3)
    case 4             => Whole(readWhole(in))
    case 5 =>
      val scale = Sink.long(in).toInt
      Decimal(new Exact(readWhole(in).bigInteger, scale))
    case tag @ (6 | 7) =>
      Floating(java.lang.Double.longBitsToDouble(reverse(Sink.long(in))), tag == 6)
    case 8  => Text(readText(in))
    case 9  => Binary(Sink.sized(in))
    case 10 => Time(in.get().toInt, readWhole(in))
    case 11 => Items(readAll(in))
    case 12 => Entries(readAll(in).zip(readAll(in)))
    case 13 => Tagged(readText(in), read(in))
    case _ =>
      val (values, index) = (readAll(in), Sink.long(in).toInt)
      if (index >= 0) Struct(values, known(index))
      else {
        val label = readText(in)
        Struct(values, values.map(_ => readText(in)), label)
      }
  }

  def rows(chunk: Array[Byte]): Iterator[Value] = {
    val in = ByteBuffer.wrap(chunk)
    Iterator.continually(in).takeWhile(_.hasRemaining).map(read)
  }

  private def reverse(bits: Long): Long = java.lang.Long.reverseBytes(bits)

  private def writeAll(values: IndexedSeq[Value], out: Sink): Sink =
    values.foldLeft(out.long(values.size.toLong))((to, value) => write(value, to))

  private def readAll(in: ByteBuffer): IndexedSeq[Value] =
    Vector.fill(Sink.long(in).toInt)(read(in))

  private def writeWhole(number: BigInt, out: Sink): Sink =
    if (number.isValidLong) out.byte(0).long(number.toLong)
    else out.byte(1).sized(number.toByteArray)

  private def readWhole(in: ByteBuffer): BigInt =
    if (in.get() == 0) BigInt(Sink.long(in)) else BigInt(Sink.sized(in))

  /** Unit by unit, since a charset would replace a lone surrogate. */
  private def writeText(text: String, out: Sink): Sink = {
    out.long(text.length.toLong)
    var index = 0
    while (index < text.length) {
      out.unsigned(text.charAt(index).toLong)
      index += 1
    }
    out
  }

  private def readText(in: ByteBuffer): String = {
    val units = new Array[Char](Sink.long(in).toInt)
    var index = 0
    while (index < units.length) {
      units(index) = Sink.unsigned(in).toChar
      index += 1
    }
    new String(units)
  }
}

/** A growing buffer whose numbers take as many bytes as they need. */
private final class Sink {
  private var buffer = new Array[Byte](64)
  private var used = 0

  def size: Int = used

  def byte(value: Int): Sink = {
    reserve(1)
    buffer(used) = value.toByte
    used += 1
    this
  }

  def unsigned(value: Long): Sink = {
    var rest = value
    while (rest >>> 7 != 0) {
      byte(rest.toInt | 128)
      rest >>>= 7
    }
    byte(rest.toInt)
  }

  def long(value: Long): Sink = unsigned(value << 1 ^ value >> 63)

  def raw(bytes: Array[Byte]): Sink = {
    reserve(bytes.length)
    System.arraycopy(bytes, 0, buffer, used, bytes.length)
    used += bytes.length
    this
  }

  def sized(bytes: Array[Byte]): Sink = long(bytes.length.toLong).raw(bytes)

  /** What was written, which leaves the buffer empty. */
  def drain(): Array[Byte] = {
    val bytes = Arrays.copyOf(buffer, used)
    used = 0
    bytes
  }

  private def reserve(more: Int): Unit =
    if (used + more > buffer.length) buffer = Arrays.copyOf(buffer, math.max(used + more, used * 2))
}

private object Sink {
  def unsigned(in: ByteBuffer): Long = {
    var result = 0L
    var shift = 0
    var byte = -1
    while (byte < 0) {
      byte = in.get().toInt
      result |= (byte & 127L) << shift
      shift += 7
    }
    result
  }

  def long(in: ByteBuffer): Long = {
    val folded = unsigned(in)
    folded >>> 1 ^ -(folded & 1)
  }

  def sized(in: ByteBuffer): Array[Byte] = {
    val bytes = new Array[Byte](long(in).toInt)
    in.get(bytes)
    bytes
  }
}
