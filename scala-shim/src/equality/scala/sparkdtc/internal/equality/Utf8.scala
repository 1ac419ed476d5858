package sparkdtc.internal.equality

import java.nio.{ByteBuffer, CharBuffer}
import java.nio.charset.StandardCharsets.UTF_8

/** Spark's strings are bytes, and need not be valid UTF-8. */
private object Utf8 {

  /** A stray byte becomes the lone surrogate `Stray + byte`, as in Python's `surrogateescape`. */
  val Stray = 0xdc00

  def decode(bytes: Array[Byte]): String = {
    val text = new String(bytes, UTF_8)
    if (text.indexOf(0xfffd) < 0) text
    else {
      val (in, out) = (ByteBuffer.wrap(bytes), CharBuffer.allocate(bytes.length))
      val decoder = UTF_8.newDecoder()
      while (decoder.decode(in, out, true).isError) out.put((Stray + (in.get() & 255)).toChar)
      new String(out.array, 0, out.position())
    }
  }

  /** By code point, where `compareTo` goes by UTF-16 unit. */
  object order extends Ordering[String] {
    def compare(a: String, b: String): Int = {
      var index = 0
      val shorter = math.min(a.length, b.length)
      while (index < shorter && a.charAt(index) == b.charAt(index)) index += 1
      if (index == shorter) a.length - b.length else a.codePointAt(index) - b.codePointAt(index)
    }
  }

  def hex(bytes: Array[Byte]): String = {
    val digits = "0123456789ABCDEF"
    val out = new StringBuilder(bytes.length * 2)
    bytes.foreach(byte => out.append(digits(byte >> 4 & 15)).append(digits(byte & 15)))
    out.toString
  }
}
