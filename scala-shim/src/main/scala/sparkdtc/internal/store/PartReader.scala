package sparkdtc.internal.store

import java.io.FileNotFoundException

import sparkdtc.internal.format.{Codec, PartInput, RowReader}

/** The rows of one part: its checksum is checked before decoding, and its row count after. */
private[store] final class PartReader[T](stored: StoredParts, part: Part, codec: Codec[T])
    extends Iterator[T]
    with AutoCloseable {

  private val input: Option[PartInput] = part.file.map(open)
  private var reader: RowReader[T] = _
  private var isOpen = input.isDefined
  private var taken = 0L

  try input.foreach(bytes => reader = codec.reader(bytes))
  catch { case Faults(error) => throw undecodable(error) }

  def hasNext: Boolean = isOpen && {
    val hasMore =
      try reader.hasNext
      catch { case Faults(error) => throw undecodable(error) }
    if (hasMore != (taken < part.rows))
      throw failure(s"${part.file.mkString} does not hold the ${part.rows} rows it should")
    if (!hasMore) close()
    hasMore
  }

  def next(): T = {
    if (!isOpen || taken == part.rows) throw new NoSuchElementException("The part has no more rows")
    taken += 1
    try reader.next()
    catch { case Faults(error) => throw undecodable(error) }
  }

  def close(): Unit = if (isOpen) {
    isOpen = false
    Faults.quietly(Option(reader).foreach(_.close()))
    Faults.quietly(input.foreach(_.close()))
  }

  private def open(file: String): PartInput = {
    val opened =
      try stored.atHand(part, file).map(Right(_)).getOrElse(stored.open(part, file))
      catch { case Faults(error) => throw unreachable(error) }
    opened.fold(problem => throw failure(problem), identity)
  }

  private def unreachable(error: Throwable): StoreException =
    failure(Faults.cannotRead(stored.backend, error), "Check that the store is up, and run again.")

  private def undecodable(error: Throwable): StoreException =
    if (Faults.causes(error).exists(_.isInstanceOf[BrokenRead])) unreachable(error)
    else if (Faults.causes(error).exists(_.isInstanceOf[FileNotFoundException]))
      failure(StoredParts.missing(part.file.mkString))
    else
      failure(
        s"${part.file.mkString} cannot be decoded (${Faults.describe(error)})",
        "Run again with --checkpoints refresh."
      )

  // No cause is attached: Spark drops a task's exception if any part of it cannot be serialised.
  private def failure(
      problem: String,
      advice: String = "It was removed or changed while in use; run again to recompute it."
  ): StoreException = {
    close()
    new StoreException(
      s"Checkpoint ${Catalog.label(stored.key)} in ${stored.backend.shown} cannot be restored: " +
        s"$problem. $advice"
    )
  }
}
