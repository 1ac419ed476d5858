package sparkdtc.internal.key

import java.io.IOException
import java.nio.file.{Files, Path}

import scala.collection.concurrent.TrieMap
import scala.util.Try

import sparkdtc.internal.Json

/** Remembers files' digests, so that a hit costs time per file and not per byte.
  *
  * A digest is reused only while the identity in the file's stamp stands. As in git, a file that
  * changed within one clock tick of being read is never remembered: a second edit in the same tick
  * would leave the same ctime.
  */
final class DigestCache(folder: Option[Path], hash: HashAlgorithm) {
  import DigestCache._

  def get(path: String, stamp: FileStamp): Option[String] = evidence(stamp).flatMap { wanted =>
    inMemory
      .get(folder -> slot(path))
      .orElse(fileFor(path, stamp).flatMap(read))
      .collect { case (`wanted`, digest) => digest }
  }

  def put(path: String, stamp: FileStamp, readFromMs: Long, digest: String): Unit =
    if (stamp.changedAtMs + FileStamp.CoarsestTickMs < readFromMs) {
      evidence(stamp).foreach { facts =>
        inMemory(folder -> slot(path)) = (facts, digest)
        fileFor(path, stamp).foreach(write(_, facts, digest))
      }
    }

  private def evidence(stamp: FileStamp): Option[String] =
    stamp.identity.map(identity => s"$identity ${stamp.size} ${stamp.modifiedMs}")

  private def slot(path: String): String = HashAlgorithm.Sha256.of(hash.name, path)

  private def fileFor(path: String, stamp: FileStamp): Option[Path] =
    folder.filter(_ => stamp.size >= WorthAFileBytes).map(_.resolve(slot(path) + ".json"))
}

private object DigestCache {
  private val FormatVersion = 1

  /** Below this, reading the input costs about as much as reading a note about it. */
  private val WorthAFileBytes = 256L * 1024

  /** By folder too, so that a session which names a new folder starts with no notes. */
  private val inMemory = TrieMap.empty[(Option[Path], String), (String, String)]

  private def read(file: Path): Option[(String, String)] = for {
    node <- Try(Json.parse(Files.readString(file))).toOption
    if node.path("formatVersion").asInt == FormatVersion
    facts <- Json.text(node, "evidence")
    digest <- Json.text(node, "digest")
  } yield (facts, digest)

  private def write(file: Path, facts: String, digest: String): Unit =
    try {
      Files.createDirectories(file.getParent)
      val note = Json.obj("formatVersion" -> FormatVersion, "evidence" -> facts, "digest" -> digest)
      Files.writeString(file, Json.print(note))
      ()
    } catch {
      // A missing or torn note only means that the input is read again.
      case _: IOException => ()
    }
}
