package sparkdtc.internal.key

import java.io.InputStream
import java.nio.ByteBuffer
import java.security.MessageDigest
import java.util.HexFormat

import net.jpountz.xxhash.XXHashFactory

/** A hash function that `--hash` can name. */
sealed abstract class HashAlgorithm(val name: String) extends Serializable {
  def hasher(): Hasher

  /** The digest of a sequence of texts. */
  final def of(texts: String*): String = texts.foldLeft(hasher())(_.text(_)).hex()
}

object HashAlgorithm {
  sealed abstract class Jdk(name: String, jdkName: String) extends HashAlgorithm(name) {
    def hasher(): Hasher = new Hasher {
      private val state = MessageDigest.getInstance(jdkName)
      def raw(bytes: Array[Byte], length: Int): Unit = state.update(bytes, 0, length)
      def hex(): String = HexFormat.of().formatHex(state.digest())
    }
  }

  case object Md5 extends Jdk("md5", "MD5")
  case object Sha1 extends Jdk("sha1", "SHA-1")
  case object Sha256 extends Jdk("sha256", "SHA-256")

  case object Xxh64 extends HashAlgorithm("xxh64") {
    def hasher(): Hasher = new Hasher {
      private val state = XXHashFactory.fastestJavaInstance().newStreamingHash64(0)
      def raw(bytes: Array[Byte], length: Int): Unit = state.update(bytes, 0, length)
      def hex(): String = HexFormat.of().toHexDigits(state.getValue)
    }
  }

  val all: Seq[HashAlgorithm] = Seq(Md5, Sha1, Sha256, Xxh64)
}

/** A digest in the making. Texts and arrays carry their length, so no two sequences run together. */
abstract class Hasher {

  /** Feeds the first `length` bytes with no framing, for streams. */
  def raw(bytes: Array[Byte], length: Int): Unit

  /** Ends the digest. Call it once. */
  def hex(): String

  /** Feeds all that is left of a stream, with no framing. */
  final def stream(in: InputStream): Hasher = {
    val buffer = new Array[Byte](1 << 16)
    Iterator.continually(in.read(buffer)).takeWhile(_ >= 0).foreach(raw(buffer, _))
    this
  }

  final def number(value: Long): Hasher = {
    raw(ByteBuffer.allocate(8).putLong(value).array(), 8)
    this
  }

  final def bytes(value: Array[Byte]): Hasher = {
    number(value.length.toLong)
    raw(value, value.length)
    this
  }

  /** Hashes UTF-16 units: an encoder would turn every lone surrogate into the same `?`. */
  final def text(value: String): Hasher = {
    val buffer = ByteBuffer.allocate(value.length * 2)
    buffer.asCharBuffer().put(value)
    bytes(buffer.array())
  }
}
