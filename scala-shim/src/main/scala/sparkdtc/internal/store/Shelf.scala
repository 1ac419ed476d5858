package sparkdtc.internal.store

import java.util.concurrent.ConcurrentHashMap

import org.apache.spark.SparkContext

import sparkdtc.internal.PerRun

/** The reading of one store.
  *
  * @param isReadOnly
  *   nothing in it may be created, touched or removed, not even the note that an entry was used
  */
private[store] final class Shelf(
    uri: String,
    sc: SparkContext,
    signingKey: Option[String],
    isReadOnly: Boolean
) {
  val backend: Backend = Backend(uri, sc.hadoopConfiguration)
  val catalog: Catalog = new Catalog(backend, signingKey)

  def lookup(key: String): Lookup =
    try catalog.newerStore().fold(choose(key))(Lookup.Unavailable(_))
    catch { case Faults(error) => Lookup.Unavailable(Faults.cannotRead(backend, error)) }

  /** Why none of it can be read, if so. */
  def obstacle(): Option[String] =
    try catalog.newerStore()
    catch { case Faults(error) => Some(Faults.cannotRead(backend, error)) }

  def keys(): Seq[String] = ifReadable(catalog.keys())

  def peek(key: String): Seq[Entry] = ifReadable {
    catalog.writes(key).map(_.manifest).collect { case Manifest.Valid(entry) => found(entry) }
  }

  def removeDamaged(key: String): Unit =
    catalog.writes(key).foreach { write =>
      val hasBrokenParts = Shelf.broken.remove((uri, write.folder))
      if (hasBrokenParts || write.manifest.isInstanceOf[Manifest.Corrupt])
        catalog.remove(write.folder)
    }

  private def found(entry: Entry): Entry =
    entry.copy(readStore = Option.when(isReadOnly)(backend.shown))

  private def choose(key: String): Lookup = {
    // Judging a write reads its parts, so none is judged after the first that is sound.
    val verdicts = catalog.writes(key).foldLeft(Vector.empty[Lookup]) { (known, write) =>
      if (known.exists(_.isInstanceOf[Lookup.Found])) known
      else {
        val verdict = judge(key, write)
        if (!verdict.isInstanceOf[Lookup.Found]) backend.forget(write.folder)
        known :+ verdict
      }
    }
    verdicts
      .collectFirst { case sound: Lookup.Found => sound }
      .orElse(verdicts.collectFirst { case unavailable: Lookup.Unavailable => unavailable })
      .orElse(verdicts.collectFirst { case damaged: Lookup.Damaged => damaged })
      .getOrElse(Lookup.Absent)
  }

  private def judge(key: String, write: Write): Lookup = {
    val label = Catalog.label(key) + (if (isReadOnly) s" of ${backend.shown}" else "")
    write.manifest match {
      case Manifest.Newer(version)   => Lookup.Unavailable(Catalog.tooNew(label, version))
      case Manifest.Corrupt(problem) => Lookup.Damaged(s"$label is damaged: $problem")
      case Manifest.Refused(problem) => Lookup.Damaged(s"$label was not read: $problem")
      case Manifest.Valid(entry)     =>
        // Marked first, so that a collector spares the entry while it is being checked.
        if (!isReadOnly) markUsed(write)
        PartCheck.of(sc, StoredParts(backend, entry), write.files) match {
          case PartCheck.Sound                          => Lookup.Found(found(entry))
          case PartCheck.Unreadable(reason)             => Lookup.Unavailable(reason)
          case PartCheck.Broken(_) if wasRemoved(write) => Lookup.Absent
          case PartCheck.Broken(problem) =>
            Shelf.broken.add((uri, write.folder))
            Lookup.Damaged(s"$label is damaged: $problem")
        }
    }
  }

  private def wasRemoved(write: Write): Boolean =
    backend.stat(s"${write.folder}/${Names.Manifest}").isEmpty

  private def markUsed(write: Write): Unit = Faults.quietly {
    val file = s"${write.folder}/${Names.Used}"
    val listed = write.files.find(_.name == Names.Used)
    val ageMs = listed.map(note => math.abs(System.currentTimeMillis() - note.modifiedMs))
    if (backend.isPerMachine || !ageMs.exists(_ < Shelf.FreshMs)) {
      if (backend.stat(file).isEmpty) backend.write(file, Array.emptyByteArray)
      else if (listed.nonEmpty) backend.touch(file)
    }
  }

  private def ifReadable[A](body: => Seq[A]): Seq[A] =
    try if (catalog.newerStore().isEmpty) body else Nil
    catch { case Faults(_) => Nil }
}

private object Shelf {

  /** Renewing a note on S3 takes many requests. A collector spares what was used for far longer. */
  private val FreshMs = 30000L

  /** Writes whose parts failed a lookup, kept so that replacing one need not read it again. */
  private val broken = PerRun(ConcurrentHashMap.newKeySet[(String, String)]())(_.clear())
}
