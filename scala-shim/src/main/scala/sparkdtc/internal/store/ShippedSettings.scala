package sparkdtc.internal.store

import java.io.{ObjectInputStream, ObjectOutputStream}

import org.apache.hadoop.conf.Configuration

import sparkdtc.internal.compat.Converters._

/** Hadoop's settings, for tasks. Hadoop's own serial form gzips a note for each of its thousand
  * settings, which costs a task more than reading a small part does.
  */
private[store] final class ShippedSettings(@transient private var settings: Configuration)
    extends Serializable {
  @transient private var received: PackedTexts = _

  def value: Configuration = synchronized {
    if (settings == null) {
      settings = new Configuration(false)
      (0 until received.size by 2).foreach(at => settings.set(received(at), received(at + 1)))
    }
    settings
  }

  private def writeObject(out: ObjectOutputStream): Unit = {
    out.defaultWriteObject()
    val texts = value.iterator.asScala.flatMap(entry => Seq(entry.getKey, entry.getValue))
    out.writeObject(PackedTexts(texts.toVector))
  }

  private def readObject(in: ObjectInputStream): Unit = {
    in.defaultReadObject()
    received = in.readObject().asInstanceOf[PackedTexts]
  }
}
