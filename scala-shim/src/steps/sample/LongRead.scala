package org.apache.spark.sql.dtc.steps

import java.io.IOException
import java.nio.ByteBuffer
import java.nio.channels.FileChannel
import java.nio.file.{OpenOption, Path, StandardOpenOption}

import scala.util.Try

import org.apache.hadoop.fs.FSInputStream

/** Reads a local file from end to end, past the page cache whenever that is faster.
  *
  * To bring a file back into the cache can take longer than to fetch it from a fast disk, and it
  * is of no use to a pass that reads it once. Nothing tells whether a file is cached, so each chunk
  * is timed.
  */
private final class LongRead(path: Path, isSlow: Double = LongRead.Uncached) extends FSInputStream {
  import LongRead._

  private val cached = FileChannel.open(path, StandardOpenOption.READ)
  private var direct = Direct.flatMap { option =>
    Try(FileChannel.open(path, StandardOpenOption.READ, option)).toOption
  }
  private val chunk = new Array[Byte](ChunkSize)
  private var start, position, chunks = 0L
  private var filled = 0
  private var cachedCost, directCost = 0.0

  def seek(to: Long): Unit = position = to
  def getPos: Long = position
  def seekToNewSource(target: Long): Boolean = false

  def read(): Int = {
    val one = new Array[Byte](1)
    if (read(one, 0, 1) < 0) -1 else one(0) & 0xff
  }

  override def read(into: Array[Byte], at: Int, most: Int): Int = {
    if (position < start || position >= start + filled) fill()
    val count = math.min(most.toLong, start + filled - position).toInt
    if (most == 0) 0
    else if (count <= 0) -1
    else {
      System.arraycopy(chunk, (position - start).toInt, into, at, count)
      position += count
      count
    }
  }

  override def close(): Unit =
    try direct.foreach(_.close())
    finally cached.close()

  private def fill(): Unit = {
    start = position - position % ChunkSize
    chunks += 1
    // Each way is tried again now and then, since only a part of the file may be cached.
    val isTrial = chunks % TrialEvery < TrialLength
    val goesPast = cachedCost > isSlow && (directCost < cachedCost) != isTrial
    val began = System.nanoTime
    val buffer = ByteBuffer.wrap(chunk)
    val wentPast = goesPast && readsDirectly(buffer)
    while (buffer.hasRemaining && cached.read(buffer, start + buffer.position()) > 0) {}
    filled = buffer.position()
    val cost = (System.nanoTime - began).toDouble / ChunkSize
    if (wentPast) directCost += (cost - directCost) / Memory
    else cachedCost += (cost - cachedCost) / Memory
  }

  private def readsDirectly(buffer: ByteBuffer): Boolean =
    try direct.exists(_.read(buffer, start) > 0)
    catch {
      // Some file systems refuse only now, or have larger blocks.
      case _: IOException =>
        direct.foreach(_.close())
        direct = None
        false
    }
}

private object LongRead {

  /** In nanoseconds a byte. A copy from the cache is several times as fast. */
  val Uncached: Double = 0.5

  private val ChunkSize = 1 << 20
  private val TrialEvery = 128
  private val TrialLength = 4

  /** How many chunks a cost is averaged over, roughly. */
  private val Memory = 8

  /** Java 8 has none. */
  private val Direct: Option[OpenOption] =
    Try(Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null)).toOption
      .collect { case option: OpenOption => option }
}
