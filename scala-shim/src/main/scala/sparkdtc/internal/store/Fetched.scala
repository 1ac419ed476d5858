package sparkdtc.internal.store

import java.util.LinkedHashMap

import sparkdtc.internal.PerRun
import sparkdtc.internal.compat.Converters._

/** The small files of remote stores that this run has read, by address, up to a size in all. */
private[store] object Fetched {
  final case class Copy(bytes: Array[Byte], etag: Option[String])

  private val MaxBytes = 32L << 20

  /** About what the map spends on a file, so that many empty ones are bounded too. */
  private val Overhead = 512L

  private val byLastUse = true
  private val copies = new LinkedHashMap[String, Copy](16, 0.75f, byLastUse)
  private var bytes = 0L

  PerRun(this)(_.clear())

  def get(address: String): Option[Copy] = synchronized(Option(copies.get(address)))

  def put(address: String, copy: Copy): Unit = synchronized {
    bytes += weight(copy) - Option(copies.put(address, copy)).fold(0L)(weight)
    val oldest = copies.values.iterator
    while (bytes > MaxBytes) {
      bytes -= weight(oldest.next())
      oldest.remove()
    }
  }

  def removeUnder(prefix: String): Unit = synchronized {
    val addresses = copies.keySet.asScala.filter(_.startsWith(prefix)).toVector
    addresses.foreach(address => bytes -= weight(copies.remove(address)))
  }

  private def weight(copy: Copy): Long = copy.bytes.length + Overhead

  private def clear(): Unit = synchronized {
    copies.clear()
    bytes = 0
  }
}
