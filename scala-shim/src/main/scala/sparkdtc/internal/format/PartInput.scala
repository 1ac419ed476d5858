package sparkdtc.internal.format

import java.io.InputStream

/** The bytes of one part. It can seek, because Parquet starts from the end. */
abstract class PartInput extends InputStream {
  def size: Long
  def position: Long
  def seek(to: Long): Unit

  /** As `read`, for a length above zero. */
  protected def fill(into: Array[Byte], offset: Int, length: Int): Int

  final override def read(into: Array[Byte], offset: Int, length: Int): Int =
    if (length == 0) 0 else fill(into, offset, length)

  final def read(): Int = {
    val one = new Array[Byte](1)
    if (fill(one, 0, 1) < 0) -1 else one(0) & 0xff
  }
}

object PartInput {
  def apply(bytes: Array[Byte]): PartInput = new PartInput {
    private var at = 0

    def size: Long = bytes.length.toLong
    def position: Long = at.toLong
    def seek(to: Long): Unit = at = Math.toIntExact(to)

    protected def fill(into: Array[Byte], offset: Int, length: Int): Int =
      if (at >= bytes.length) -1
      else {
        val count = length.min(bytes.length - at)
        System.arraycopy(bytes, at, into, offset, count)
        at += count
        count
      }
  }
}
