package sparkdtc.internal.store

import java.nio.charset.StandardCharsets.UTF_8

/** Many texts in two arrays, which a task deserialises far sooner than as many objects. */
private[store] final class PackedTexts private (bytes: Array[Byte], starts: Array[Int])
    extends Serializable {

  def size: Int = starts.length - 1

  def apply(index: Int): String =
    new String(bytes, starts(index), starts(index + 1) - starts(index), UTF_8)
}

private[store] object PackedTexts {
  def apply(texts: Seq[String]): PackedTexts = {
    val encoded = texts.map(_.getBytes(UTF_8))
    new PackedTexts(Array.concat(encoded: _*), encoded.scanLeft(0)(_ + _.length).toArray)
  }
}
