package sparkdtc.internal.store

/** An entry's parts by column. Every task gets them all and needs only one. */
private[store] final class PackedParts(parts: Vector[Part]) extends Serializable {
  private val partitions = parts.map(_.partition).toArray
  private val files = PackedTexts(parts.map(_.file.getOrElse("")))
  private val bytes = parts.map(_.bytes).toArray
  private val rows = parts.map(_.rows).toArray
  private val digests = PackedTexts(parts.map(_.sha256))

  def size: Int = partitions.length

  def apply(index: Int): Part = {
    val file = Some(files(index)).filter(_.nonEmpty)
    Part(partitions(index), file, bytes(index), rows(index), digests(index))
  }
}
