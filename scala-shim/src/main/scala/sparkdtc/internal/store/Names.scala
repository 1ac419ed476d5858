package sparkdtc.internal.store

import java.security.SecureRandom
import java.util.HexFormat

/** The names of the store's folders and files. Nothing by another name is read or removed. */
private[store] object Names {
  val Marker: String = "harness-store.json"
  val Entries: String = "entries"
  val Lease: String = "lease.json"
  val Manifest: String = "manifest.json"
  val Used: String = "used"

  private val Key = "[0-9a-f]{16,80}".r
  private val WriteId = "[0-9]{13}-[0-9a-f]{16}".r
  private val PartFile = "part-[0-9]{5,}-[0-9]+\\.(?:java|kryo|avro|parquet)".r
  private val random = new SecureRandom()

  def isKey(name: String): Boolean = Key.matches(name)
  def isWriteId(name: String): Boolean = WriteId.matches(name)
  def isPart(name: String): Boolean = PartFile.matches(name)

  def keyFolder(key: String): String = {
    require(isKey(key), s"A key is 16 to 80 lower-case hex digits, not '$key'")
    s"$Entries/$key"
  }

  def writeFolder(key: String, writeId: String): String = s"${keyFolder(key)}/$writeId"

  def part(partition: Int, attempt: Long, format: String): String =
    s"part-${padded(partition.toLong, 5)}-$attempt.$format"

  /** Sorts after every earlier write, even one from a machine whose clock runs ahead. */
  def nextWriteId(earlier: Seq[String]): String = {
    val after = earlier.map(_.take(13).toLong + 1).filter(_.toString.length <= 13)
    val time = (System.currentTimeMillis() +: after).max
    s"${padded(time, 13)}-${HexFormat.of().toHexDigits(random.nextLong())}"
  }

  // String.format would use the digits of the default locale.
  private def padded(number: Long, width: Int): String =
    number.toString.reverse.padTo(width, '0').reverse
}
