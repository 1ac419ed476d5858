package sparkdtc.internal.store

import java.io.OutputStream
import java.nio.ByteBuffer
import java.nio.channels.Channels
import java.nio.file.{Files, NoSuchFileException, Path, Paths}
import java.nio.file.LinkOption.NOFOLLOW_LINKS
import java.nio.file.StandardOpenOption.{CREATE, READ, TRUNCATE_EXISTING, WRITE}
import java.nio.file.attribute._

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.Using
import sparkdtc.internal.format.PartInput

/** A store in a local folder. Hadoop's file system would add `.crc` files and fork `chmod`. */
private[store] final class LocalBackend(root: String) extends Backend {
  def shown: String = root
  def isPerMachine: Boolean = true

  def marker(): Option[Array[Byte]] = stat(Names.Marker)
    .filter(item => item.isFile && item.bytes <= Manifest.MaxBytes)
    .flatMap(_ => read(Names.Marker))

  def mapLazily[A, B](items: Seq[A])(request: A => B): Iterator[B] = items.iterator.map(request)

  def list(folder: String): Seq[Item] =
    ifPresent(Using.resource(Files.newDirectoryStream(at(folder)))(_.asScala.toVector))
      .getOrElse(Vector.empty)
      .flatMap(item)

  def listIfFolder(folder: String): Seq[Item] =
    if (stat(folder).exists(_.isFolder)) list(folder) else Nil

  def stat(path: String): Option[Item] = item(at(path))

  def open(file: String): Option[PartInput] =
    ifPresent(Files.newByteChannel(at(file), READ, NOFOLLOW_LINKS)).map { channel =>
      new PartInput {
        def size: Long = channel.size()
        def position: Long = channel.position()
        def seek(to: Long): Unit = channel.position(to): Unit
        protected def fill(into: Array[Byte], offset: Int, length: Int): Int =
          channel.read(ByteBuffer.wrap(into, offset, length))
        override def close(): Unit = channel.close()
      }
    }

  def fetch(folder: String, listed: Item): Option[Array[Byte]] = read(s"$folder/${listed.name}")

  def fetched(file: String): Option[Array[Byte]] = None

  def forget(folder: String): Unit = ()

  def create(file: String): OutputStream = {
    val options = java.util.Set.of(CREATE, WRITE, TRUNCATE_EXISTING, NOFOLLOW_LINKS)
    Channels.newOutputStream(Files.newByteChannel(at(file), options, mode("rw-------"): _*))
  }

  def makeFolders(folder: String): Unit = {
    // What lies above the store is not the store's to make private.
    Option(at("").getParent).filterNot(Files.isDirectory(_)).foreach(Files.createDirectories(_))
    Files.createDirectories(at(folder), mode("rwx------"): _*): Unit
  }

  def touch(file: String): Unit =
    Files
      .getFileAttributeView(at(file), classOf[BasicFileAttributeView], NOFOLLOW_LINKS)
      .setTimes(FileTime.fromMillis(System.currentTimeMillis()), null, null)

  def delete(path: String): Unit = Files.deleteIfExists(at(path)): Unit

  private def at(path: String): Path = Paths.get(root, path)

  private def item(path: Path): Option[Item] =
    ifPresent(Files.readAttributes(path, classOf[BasicFileAttributes], NOFOLLOW_LINKS)).map { it =>
      val modifiedMs = it.lastModifiedTime.toMillis
      Item(path.getFileName.toString, it.isRegularFile, it.isDirectory, it.size, modifiedMs)
    }

  private def mode(permissions: String): Seq[FileAttribute[_]] =
    if (!at("").getFileSystem.supportedFileAttributeViews().contains("posix")) Nil
    else Seq(PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions)))

  private def ifPresent[A](body: => A): Option[A] =
    try Some(body)
    catch { case _: NoSuchFileException => None }
}
