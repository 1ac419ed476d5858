package sparkdtc.internal.store

import java.nio.charset.StandardCharsets.UTF_8

/** One writer's folder that has a manifest. */
private[store] final case class Write(folder: String, files: Seq[Item], manifest: Manifest.Reading)

/** Finds the writes in a store and removes them. Its methods throw if the store cannot be read. */
private[store] final class Catalog(backend: Backend, signingKey: Option[String]) {

  /** Why the whole store is off limits, if it is. */
  def newerStore(): Option[String] =
    backend
      .marker()
      .flatMap(bytes => Manifest.newerVersion(new String(bytes, UTF_8)))
      .map(Catalog.tooNew(s"the store ${backend.shown}", _))

  def keys(): Seq[String] = folders(backend.list(Names.Entries)).filter(Names.isKey).sorted

  /** Newest first, finished or not. */
  def writeIds(key: String): Seq[String] =
    folders(backend.listIfFolder(Names.keyFolder(key))).filter(Names.isWriteId).sorted.reverse

  /** Newest first. */
  def writes(key: String): Seq[Write] = writes(key, writeIds(key))

  def writes(key: String, writeIds: Seq[String]): Seq[Write] = writeIds.flatMap(write(key, _))

  /** Removes the store's own files, the manifest first, and then the folder if that empties it. */
  def remove(folder: String): Unit = {
    val parts = backend.list(folder).map(_.name).filter(Names.isPart)
    val names = Names.Manifest +: parts :+ Names.Used :+ Names.Lease
    names.foreach(name => Faults.quietly(backend.delete(s"$folder/$name")))
    Faults.quietly(backend.delete(folder))
  }

  private def folders(listing: Seq[Item]): Seq[String] = listing.filter(_.isFolder).map(_.name)

  private def write(key: String, writeId: String): Option[Write] = {
    val folder = Names.writeFolder(key, writeId)
    val files = backend.list(folder).filter(_.isFile)
    files
      .find(_.name == Names.Manifest)
      .flatMap { file =>
        if (file.bytes > Manifest.MaxBytes) Some(Manifest.Corrupt("its manifest is too large"))
        else
          try backend.fetch(folder, file).map(Manifest.decode(_, signingKey))
          catch { case _: RottenFile => Some(Manifest.Corrupt("its manifest fails its checksum")) }
      }
      .flatMap {
        // The lease outlives the writing of the manifest, so this one is unfinished, not damaged.
        case Manifest.Corrupt(_) if files.exists(_.name == Names.Lease) => None
        case Manifest.Valid(entry) if entry.key != key || entry.writeId != writeId =>
          Some(Manifest.Corrupt("it is a copy of another entry"))
        case reading => Some(reading)
      }
      .map(Write(folder, files, _))
  }
}

private[store] object Catalog {
  def label(key: String): String = s"entry ${key.take(12)}"

  def tooNew(what: String, version: BigInt): String =
    s"$what has format version $version, and this harness reads version ${Manifest.Version}; " +
      "upgrade the harness or use another store"
}
