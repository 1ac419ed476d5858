package sparkdtc.internal.store

import java.nio.charset.StandardCharsets.UTF_8
import java.util.concurrent.ConcurrentHashMap

import scala.reflect.ClassTag

import org.apache.spark.{Partitioner, SparkContext}
import org.apache.spark.rdd.RDD

import sparkdtc.internal.format.Codec

/** The checkpoints at a path or a Hadoop URI. Making one touches no file.
  *
  * Every writer has a folder of its own, which counts once its manifest is there, so there are no
  * locks and no renames. `docs/store-format.md` has the layout.
  */
final class Store(uri: String, sc: SparkContext, signingKey: Option[String]) {
  private val secret = signingKey.filter(_.nonEmpty)
  private val backend = Backend(uri, sc.hadoopConfiguration)
  private val catalog = new Catalog(backend, secret)

  /** The newest write of a key whose manifest, signature and parts are all sound. */
  def lookup(key: String): Lookup =
    try catalog.newerStore().fold(choose(key))(Lookup.Unavailable(_))
    catch { case Faults(error) => Lookup.Unavailable(Faults.cannotRead(backend, error)) }

  /** Empty if the store cannot be read. */
  def keys(): Seq[String] = ifReadable(catalog.keys())

  /** The valid, correctly signed manifests of a key, newest first. Parts are not checked. */
  def peek(key: String): Seq[Entry] =
    ifReadable(catalog.writes(key).map(_.manifest).collect { case Manifest.Valid(entry) => entry })

  /** Opens a write, which the caller must publish or abort. Throws `StoreException`. */
  def begin(key: String): Staging = Faults.writing(backend) {
    catalog.newerStore().orElse(newerEntry(key)).foreach(reason => throw new StoreException(reason))
    if (backend.stat(Names.keyFolder(key)).exists(!_.isFolder))
      throw new StoreException(
        s"${backend.shown}/${Names.keyFolder(key)} is not a folder; move it out of the store"
      )
    if (!backend.stat(Names.Marker).exists(_.bytes > 0)) {
      backend.makeFolders(Names.Entries)
      backend.write(Names.Marker, s"""{"formatVersion":${Manifest.Version}}\n""".getBytes(UTF_8))
    }
    val writeId = Names.nextWriteId(catalog.writeIds(key))
    new FolderStaging(backend, catalog, key, writeId, secret, () => removeDamaged(key))
  }

  /** Runs no job. A task that finds its part lost or damaged throws `StoreException`. */
  def read[T: ClassTag](entry: Entry, codec: Codec[T], partitioner: Option[Partitioner]): RDD[T] =
    new StoredRdd(sc, StoredParts(backend, entry), codec, partitioner)

  /** Reads on the driver. A part stays open until its last row has been taken. */
  def readLocal[T](entry: Entry, codec: Codec[T]): Iterator[T] = {
    val parts = StoredParts(backend, entry)
    entry.parts.indices.iterator.flatMap(new PartReader(parts, _, codec))
  }

  private def choose(key: String): Lookup = {
    val verdicts = catalog.writes(key).to(LazyList).map(judge(key, _))
    verdicts
      .collectFirst { case found: Lookup.Found => found }
      .orElse(verdicts.collectFirst { case unavailable: Lookup.Unavailable => unavailable })
      .orElse(verdicts.collectFirst { case damaged: Lookup.Damaged => damaged })
      .getOrElse(Lookup.Absent)
  }

  private def judge(key: String, write: Write): Lookup = {
    val label = Catalog.label(key)
    write.manifest match {
      case Manifest.Newer(version)   => Lookup.Unavailable(Catalog.tooNew(label, version))
      case Manifest.Corrupt(problem) => Lookup.Damaged(s"$label is damaged: $problem")
      case Manifest.Refused(problem) => Lookup.Damaged(s"$label was not read: $problem")
      case Manifest.Valid(entry)     =>
        // Marked first, so that a collector spares the entry while it is being checked.
        markUsed(write)
        PartCheck.of(sc, StoredParts(backend, entry), write.files) match {
          case PartCheck.Sound                          => Lookup.Found(entry)
          case PartCheck.Unreadable(reason)             => Lookup.Unavailable(reason)
          case PartCheck.Broken(_) if wasRemoved(write) => Lookup.Absent
          case PartCheck.Broken(problem) =>
            Store.broken.add((uri, write.folder))
            Lookup.Damaged(s"$label is damaged: $problem")
        }
    }
  }

  private def wasRemoved(write: Write): Boolean =
    backend.stat(s"${write.folder}/${Names.Manifest}").isEmpty

  private def markUsed(write: Write): Unit = Faults.quietly {
    val file = s"${write.folder}/${Names.Used}"
    if (backend.stat(file).isEmpty) backend.write(file, Array.emptyByteArray)
    else if (write.files.exists(_.name == Names.Used)) backend.touch(file)
  }

  private def newerEntry(key: String): Option[String] =
    catalog.writes(key).map(_.manifest).collectFirst { case Manifest.Newer(version) =>
      Catalog.tooNew(Catalog.label(key), version)
    }

  private def removeDamaged(key: String): Unit =
    catalog.writes(key).foreach { write =>
      val hasBrokenParts = Store.broken.remove((uri, write.folder))
      if (hasBrokenParts || write.manifest.isInstanceOf[Manifest.Corrupt])
        catalog.remove(write.folder)
    }

  private def ifReadable[A](body: => Seq[A]): Seq[A] =
    try if (catalog.newerStore().isEmpty) body else Nil
    catch { case Faults(_) => Nil }
}

private object Store {

  /** Writes whose parts failed a lookup, kept so that replacing one need not read it again. */
  private val broken = ConcurrentHashMap.newKeySet[(String, String)]()
}
