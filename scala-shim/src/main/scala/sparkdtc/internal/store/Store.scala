package sparkdtc.internal.store

import java.nio.charset.StandardCharsets.UTF_8

import scala.collection.concurrent.TrieMap
import scala.reflect.ClassTag

import org.apache.spark.{Partitioner, SparkContext}
import org.apache.spark.rdd.RDD

import sparkdtc.internal.{Events, PerRun}
import sparkdtc.internal.format.Codec

/** The checkpoints at a path or a Hadoop URI. Making one touches no file.
  *
  * Every writer has a folder of its own, which counts once its manifest is there, so there are no
  * locks and no renames. `docs/store-format.md` has the layout.
  *
  * @param readUri
  *   a second store, which is asked after the first and only ever read
  */
final class Store(
    uri: String,
    sc: SparkContext,
    signingKey: Option[String],
    readUri: Option[String] = None
) {
  private val secret = signingKey.filter(_.nonEmpty)
  private val own = new Shelf(uri, sc, secret, isReadOnly = false)
  private val second = readUri.map(new Shelf(_, sc, secret, isReadOnly = true))

  import own.{backend, catalog}

  /** The newest write of a key whose manifest, signature and parts are all sound. */
  def lookup(key: String): Lookup = own.lookup(key) match {
    case found: Lookup.Found => found
    case first =>
      readable.map(_.lookup(key)) match {
        case Some(found: Lookup.Found)                               => found
        case Some(damaged: Lookup.Damaged) if first == Lookup.Absent => damaged
        // The first store can still take the result, so this is a miss and no bypass.
        case Some(Lookup.Unavailable(reason)) if first == Lookup.Absent => Lookup.Damaged(reason)
        case _                                                          => first
      }
  }

  /** Empty if the store cannot be read. */
  def keys(): Seq[String] = (own.keys() ++ readable.toSeq.flatMap(_.keys())).distinct

  /** The valid, correctly signed manifests of a key, newest first. Parts are not checked. */
  def peek(key: String): Seq[Entry] =
    own.peek(key) ++ readable.toSeq.flatMap(_.peek(key))

  /** Opens a write, which the caller must publish or abort. Throws `StoreException`. */
  def begin(key: String): Staging = Faults.writing(backend) {
    catalog.newerStore().foreach(reason => throw new StoreException(reason))
    val earlier = catalog.writeIds(key)
    newerEntry(key, earlier).foreach(reason => throw new StoreException(reason))
    if (backend.stat(Names.keyFolder(key)).exists(!_.isFolder))
      throw new StoreException(
        s"${backend.shown}/${Names.keyFolder(key)} is not a folder; move it out of the store"
      )
    if (!backend.stat(Names.Marker).exists(_.bytes > 0)) {
      backend.makeFolders(Names.Entries)
      val marker = s"""{"formatVersion":${Manifest.Version}}\n""".getBytes(UTF_8)
      // On HDFS, the slower of two first writers finds its file replaced.
      try backend.write(Names.Marker, marker)
      catch { case Faults(_) if backend.stat(Names.Marker).isDefined => () }
    }
    val writeId = Names.nextWriteId(earlier)
    new FolderStaging(backend, catalog, key, writeId, secret, () => own.removeDamaged(key))
  }

  /** Runs no job. A task that finds its part lost or damaged throws `StoreException`. */
  def read[T: ClassTag](entry: Entry, codec: Codec[T], partitioner: Option[Partitioner]): RDD[T] =
    new StoredRdd(sc, partsOf(entry), codec, partitioner)

  /** Reads on the driver. A part stays open until its last row has been taken. */
  def readLocal[T](entry: Entry, codec: Codec[T]): Iterator[T] = {
    val parts = partsOf(entry)
    entry.parts.iterator.flatMap(new PartReader(parts, _, codec))
  }

  private def newerEntry(key: String, writeIds: Seq[String]): Option[String] =
    catalog.writes(key, writeIds).map(_.manifest).collectFirst { case Manifest.Newer(version) =>
      Catalog.tooNew(Catalog.label(key), version)
    }

  private def partsOf(entry: Entry): StoredParts =
    StoredParts(second.filter(_ => entry.readStore.nonEmpty).getOrElse(own).backend, entry)

  /** A store that does not answer would cost its timeout at every look-up, so it is asked once. */
  private def readable: Option[Shelf] = for {
    shelf <- second
    address <- readUri if Store.answers.getOrElseUpdate(address, answers(shelf))
  } yield shelf

  private def answers(shelf: Shelf): Boolean = {
    val obstacle = shelf.obstacle()
    obstacle.foreach(reason => Events.warn(s"The read-only store is left out: $reason"))
    obstacle.isEmpty
  }
}

private object Store {
  private val answers = PerRun(TrieMap.empty[String, Boolean])(_.clear())
}
