package sparkdtc.internal.code

import java.lang.{Double => JavaDouble, Float => JavaFloat}
import java.nio.ByteBuffer

import sparkdtc.internal.key.Hasher

/** Buffers the many small writes of a value's walk. Floats keep every bit. */
private[code] final class Sink(hasher: Hasher) {
  private var buffer = ByteBuffer.allocate(512)
  private var flushed = 0L

  def size: Long = flushed + buffer.position()

  def tag(tag: Char): Unit = room(1).put(tag.toByte)
  def number(value: Long): Unit = room(8).putLong(value)

  def text(value: String): Unit = chunks(value.length, 2) { (from, count) =>
    var at = from
    while (at < from + count) {
      buffer.putChar(value.charAt(at))
      at += 1
    }
    buffer.position(buffer.position() - count * 2)
  }

  /** Writes a string or a boxed primitive. False for anything else. */
  def scalar(value: Any): Boolean = {
    def write(kind: Char, bits: Long): Boolean = {
      room(9).put(kind.toByte).putLong(bits)
      true
    }
    value match {
      case null => write('0', 0)
      case string: String =>
        tag('"')
        text(string)
        true
      case n: Int     => write('I', n.toLong)
      case n: Long    => write('J', n)
      case n: Double  => write('D', JavaDouble.doubleToRawLongBits(n))
      case n: Boolean => write('Z', if (n) 1 else 0)
      case n: Float   => write('F', JavaFloat.floatToRawIntBits(n).toLong)
      case n: Char    => write('C', n.toLong)
      case n: Byte    => write('B', n.toLong)
      case n: Short   => write('S', n.toLong)
      case _          => false
    }
  }

  /** Writes an array of primitives in bulk. False for anything else. */
  def primitives(value: AnyRef): Boolean = {
    def write(length: Int, width: Int)(put: (Int, Int) => Any): Boolean = {
      chunks(length, width)(put)
      true
    }
    value match {
      case a: Array[Byte]    => write(a.length, 1)(buffer.slice().put(a, _, _))
      case a: Array[Short]   => write(a.length, 2)(buffer.asShortBuffer().put(a, _, _))
      case a: Array[Char]    => write(a.length, 2)(buffer.asCharBuffer().put(a, _, _))
      case a: Array[Int]     => write(a.length, 4)(buffer.asIntBuffer().put(a, _, _))
      case a: Array[Float]   => write(a.length, 4)(buffer.asFloatBuffer().put(a, _, _))
      case a: Array[Long]    => write(a.length, 8)(buffer.asLongBuffer().put(a, _, _))
      case a: Array[Double]  => write(a.length, 8)(buffer.asDoubleBuffer().put(a, _, _))
      case a: Array[Boolean] => primitives(a.map(flag => (if (flag) 1 else 0).toByte))
      case _                 => false
    }
  }

  def hex(): String = {
    flush()
    hasher.hex()
  }

  /** Writes the length, then lets `put` fill the buffer piece by piece without advancing it. */
  private def chunks(length: Int, width: Int)(put: (Int, Int) => Any): Unit = {
    number(length.toLong)
    var from = 0
    while (from < length) {
      val count = (length - from).min(room(width).remaining / width)
      put(from, count)
      buffer.position(buffer.position() + count * width)
      from += count
    }
  }

  private def room(bytes: Int): ByteBuffer = {
    if (buffer.remaining < bytes) {
      flush()
      if (buffer.capacity < Sink.LargeBuffer) buffer = ByteBuffer.allocate(buffer.capacity * 4)
    }
    buffer
  }

  private def flush(): Unit = {
    hasher.raw(buffer.array, buffer.position())
    flushed += buffer.position()
    buffer.clear()
  }
}

private object Sink {
  private val LargeBuffer = 1 << 15
}
