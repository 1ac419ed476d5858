package org.apache.spark.deploy.dtc

import java.io.{BufferedInputStream, ByteArrayOutputStream, File, FileInputStream}

/** One attempt's record: its events and output in the order they came, published in parts. */
private[dtc] final class Outbox(folder: RunFolder, attempt: Int, eventFile: File) {
  private val MaxPendingBytes = 8 << 20

  private val events = new BufferedInputStream(new FileInputStream(eventFile))
  private val unfinished = new ByteArrayOutputStream
  private val pending = new ByteArrayOutputStream
  private var published = 0

  def add(kind: String, fields: (String, Any)*): Unit = synchronized {
    // A driver that prints faster than this can publish is held up.
    while (kind.startsWith("std") && pending.size > MaxPendingBytes) wait()
    readEvents()
    append(kind, fields)
  }

  /** If this fails, the lines stay for the next call. */
  def publish(): Unit = synchronized {
    readEvents()
    if (pending.size > 0) {
      folder.publish(attempt, published, pending.toByteArray)
      published += 1
      pending.reset()
      notifyAll()
    }
  }

  private def readEvents(): Unit =
    Iterator.continually(events.read()).takeWhile(_ >= 0).foreach { byte =>
      if (byte != '\n') unfinished.write(byte)
      else {
        append("event", Seq("line" -> unfinished.toString("UTF-8")))
        unfinished.reset()
      }
    }

  private def append(kind: String, fields: Seq[(String, Any)]): Unit =
    pending.write(Documents.line(kind, fields :+ ("attempt" -> attempt): _*))
}
