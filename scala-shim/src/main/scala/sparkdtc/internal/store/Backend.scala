package sparkdtc.internal.store

import java.io.{FileNotFoundException, OutputStream}
import java.net.URI
import java.nio.file.Paths

import scala.util.Try

import org.apache.hadoop.conf.Configuration

import sparkdtc.internal.compat.Using
import sparkdtc.internal.format.PartInput

/** A name in a folder. A link is neither a file nor a folder.
  *
  * @param etag
  *   an object store's token, which changes whenever the content does
  */
private[store] final case class Item(
    name: String,
    isFile: Boolean,
    isFolder: Boolean,
    bytes: Long,
    modifiedMs: Long,
    etag: Option[String] = None
)

/** The few file operations that a store needs. Paths are relative to its root. */
private[store] trait Backend extends Serializable {

  /** The store's address, with no credentials. */
  def shown: String

  /** Whether the same address can name different folders on different machines. */
  def isPerMachine: Boolean

  /** The store's marker, if it has one. This is the first request, so it fails soon if the store
    * does not answer.
    */
  def marker(): Option[Array[Byte]]

  /** Maps `items` in order and as far as is asked for; several at once, where that hides latency. */
  def mapLazily[A, B](items: Seq[A])(request: A => B): Iterator[B]

  /** Empty if the folder is missing; throws if it cannot be read. */
  def list(folder: String): Seq[Item]

  /** As `list`, but also empty if `folder` is a file or a link. */
  def listIfFolder(folder: String): Seq[Item]

  /** `None` if the path is missing; throws if that cannot be told. */
  def stat(path: String): Option[Item]

  /** `None` if the file is missing. */
  def open(file: String): Option[PartInput]

  /** As `read`, for a small file that a listing has just shown. */
  def fetch(folder: String, listed: Item): Option[Array[Byte]]

  /** What `fetch` last gave for a file, if it was kept. The file may have changed since. */
  def fetched(file: String): Option[Array[Byte]]

  /** Drops what `fetch` kept of a folder's files, so that a garbled read is not believed twice. */
  def forget(folder: String): Unit

  /** Creates or replaces a file that only its owner can read. */
  def create(file: String): OutputStream

  def makeFolders(folder: String): Unit

  /** Sets the modification time of an existing file to now. */
  def touch(file: String): Unit

  /** Removes a file, a link or an empty folder, if it is there. */
  def delete(path: String): Unit

  final def read(file: String): Option[Array[Byte]] =
    try open(file).map(Using.resource(_)(_.readAllBytes()))
    catch { case _: FileNotFoundException => None }

  final def write(file: String, bytes: Array[Byte]): Unit =
    Using.resource(create(file))(_.write(bytes))
}

private[store] object Backend {
  private val FileUri = "(?is)file:(?://(?:localhost)?)?(/.*)".r
  private val OtherUri = "(?s)[A-Za-z][A-Za-z0-9+.-]+:/.*".r

  def apply(uri: String, hadoop: => Configuration): Backend = uri match {
    // People write file URIs both with and without percent escapes.
    case FileUri(path) => local(Try(Paths.get(new URI(s"file://$path")).toString).getOrElse(path))
    case OtherUri()    => new HadoopBackend(uri, hadoop)
    case path          => local(path)
  }

  // Executors have working directories of their own.
  private def local(path: String): Backend = new LocalBackend(
    new java.io.File(path).getAbsolutePath
  )
}
