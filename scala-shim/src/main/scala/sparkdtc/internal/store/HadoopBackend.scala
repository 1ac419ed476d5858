package sparkdtc.internal.store

import java.io.{FileNotFoundException, IOException, OutputStream}
import java.security.PrivilegedAction

import scala.concurrent.duration._
import scala.util.Try

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{
  ChecksumException,
  EtagSource,
  FSDataInputStream,
  FileStatus,
  FileSystem,
  Path
}
import org.apache.hadoop.fs.permission.FsPermission
import org.apache.hadoop.security.UserGroupInformation
import org.apache.hadoop.util.functional.FutureIO

import sparkdtc.internal.compat.Using
import sparkdtc.internal.format.PartInput

/** A store on any Hadoop file system. Every call ends in bounded time. */
private[store] final class HadoopBackend(root: String, configuration: Configuration)
    extends Backend {
  import HadoopBackend._

  private val settings = new ShippedSettings(configuration)
  @transient private var opened: FileSystem = _

  /** Hadoop shares one client for each address, and the user's code may close it. Asking again is
    * cheap, unless its cache is off.
    */
  private def files: FileSystem = {
    val path = new Path(root)
    val isUncached =
      settings.value.getBoolean(s"fs.${path.toUri.getScheme}.impl.disable.cache", false)
    if (opened == null || !isUncached) opened = path.getFileSystem(settings.value)
    opened
  }

  def shown: String = Faults.mask(root)
  def isPerMachine: Boolean = false

  /** A namenode answers while its datanodes are down, so reading counts as part of the answer. */
  def marker(): Option[Array[Byte]] = {
    val slow = SlowFailure.fromNow
    try
      asking(Patience.Probe) {
        ifPresent(files.getFileStatus(at(Names.Marker)))
          .filter(found => found.isFile && found.getLen > 0 && found.getLen <= Manifest.MaxBytes)
          .flatMap { found =>
            unlessFetched(Names.Marker, item(found)) {
              ifPresent(Using.resource(streamOf(found))(_.readAllBytes()))
            }
          }
      }
    catch {
      case Faults(error) if slow.isOverdue() =>
        Patience.leaveAlone(root, Faults.describe(error))
        throw error
    }
  }

  def mapLazily[A, B](items: Seq[A])(request: A => B): Iterator[B] = {
    val user = UserGroupInformation.getCurrentUser
    items.grouped(AtOnce).flatMap { group =>
      Patience.together(group.toVector) { item =>
        val action: PrivilegedAction[B] = () => request(item)
        user.doAs(action)
      }
    }
  }

  def list(folder: String): Seq[Item] = asking() {
    ifPresent(files.listStatus(at(folder)).toVector).getOrElse(Vector.empty).map(item)
  }

  /** Hadoop lists a file as itself, so no request is needed to tell it from a folder. */
  def listIfFolder(folder: String): Seq[Item] =
    list(folder).filterNot(found => found.isFile && found.name == at(folder).getName)

  def stat(path: String): Option[Item] =
    asking()(ifPresent(files.getFileStatus(at(path))).map(item))

  def open(file: String): Option[PartInput] = ifPresent {
    val (status, stream) = asking() {
      val found = files.getFileStatus(at(file))
      (found, streamOf(found))
    }
    new PartInput {
      def size: Long = status.getLen
      def position: Long = stream.getPos
      def seek(to: Long): Unit = reading(status)(stream.seek(to))
      protected def fill(into: Array[Byte], offset: Int, length: Int): Int =
        reading(status)(stream.read(into, offset, length))
      override def close(): Unit = asking()(stream.close())
    }
  }

  def fetch(folder: String, listed: Item): Option[Array[Byte]] = {
    val file = s"$folder/${listed.name}"
    unlessFetched(file, listed)(read(file))
  }

  def fetched(file: String): Option[Array[Byte]] = Fetched.get(s"$root/$file").map(_.bytes)

  def forget(folder: String): Unit = Fetched.removeUnder(s"$root/$folder/")

  def create(file: String): OutputStream = {
    val stream = asking() {
      val path = at(file)
      val replication = files.getDefaultReplication(path)
      val block = files.getDefaultBlockSize(path)
      files.create(path, new FsPermission("600"), true, BufferBytes, replication, block, null)
    }
    new OutputStream {
      def write(byte: Int): Unit = write(Array(byte.toByte), 0, 1)
      override def write(from: Array[Byte], offset: Int, length: Int): Unit =
        asking(Patience.Upload)(stream.write(from, offset, length))
      override def close(): Unit = {
        val limit = if (stream.getPos > BufferBytes) Patience.Upload else Patience.Request
        asking(limit)(stream.close())
      }
    }
  }

  def makeFolders(folder: String): Unit = asking() {
    // Hadoop gives the permission to the last folder alone. S3 has none, and spends five requests
    // on each folder.
    val paths = folder.split('/').toSeq.scanLeft(new Path(root))(new Path(_, _))
    paths.filter(_.toUri.getScheme != "s3a").foreach { path =>
      if (!files.exists(path) && !files.mkdirs(path, new FsPermission("700")))
        throw new IOException(s"cannot make the folder $path")
    }
  }

  def touch(file: String): Unit = {
    val isIgnored = asking() {
      val before = files.getFileStatus(at(file)).getModificationTime
      files.setTimes(at(file), System.currentTimeMillis(), -1)
      files.getFileStatus(at(file)).getModificationTime == before
    }
    // Object stores ignore setTimes.
    if (isIgnored) read(file).foreach(write(file, _))
  }

  def delete(path: String): Unit = asking()(files.delete(at(path), false)): Unit

  private def at(path: String): Path = new Path(root, path)

  /** Given the status, S3A does not ask for it again. */
  private def streamOf(file: FileStatus): FSDataInputStream =
    FutureIO.awaitFuture(files.openFile(file.getPath).withFileStatus(file).build())

  /** Only an ETag shows that a file is as it was; HDFS is asked again, and so checks its blocks. */
  private def unlessFetched(file: String, listed: Item)(
      read: => Option[Array[Byte]]
  ): Option[Array[Byte]] = {
    val address = s"$root/$file"
    val kept = Fetched.get(address).filter(copy => copy.etag.nonEmpty && copy.etag == listed.etag)
    kept.map(_.bytes).orElse {
      val bytes = read
      bytes.foreach(whole => Fetched.put(address, Fetched.Copy(whole, listed.etag)))
      bytes
    }
  }

  /** As the caller's user, whom another thread does not inherit. */
  private def asking[A](limit: FiniteDuration = Patience.Request)(request: => A): A = {
    val user = UserGroupInformation.getCurrentUser
    val action: PrivilegedAction[Try[A]] = () => Try(request)
    Patience.within(limit, root)(user.doAs(action)).get
  }

  private def reading[A](file: FileStatus)(request: => A): A =
    try Patience.within(Patience.Request, root)(request)
    catch {
      case removed: FileNotFoundException         => throw removed
      case Faults(error) if isRotten(file, error) => throw new RottenFile(error)
      case Faults(error)                          => throw new BrokenRead(error)
    }

  /** Once every replica of a block is known to be corrupt, HDFS only says that it is missing. */
  private def isRotten(file: FileStatus, error: Throwable): Boolean =
    Faults.causes(error).exists(_.isInstanceOf[ChecksumException]) || Try {
      asking(Patience.Probe)(files.getFileBlockLocations(file, 0, file.getLen)).exists(_.isCorrupt)
    }.getOrElse(false)
}

private object HadoopBackend {
  private val SlowFailure = 5.seconds
  private val AtOnce = 8
  private val BufferBytes = 1 << 16

  private def item(status: FileStatus): Item = {
    val name = status.getPath.getName
    val etag = Some(status).collect { case tagged: EtagSource => tagged.getEtag }
    val known = etag.filter(tag => tag != null && tag.nonEmpty)
    Item(name, status.isFile, status.isDirectory, status.getLen, status.getModificationTime, known)
  }

  private def ifPresent[A](body: => A): Option[A] =
    try Some(body)
    catch { case _: FileNotFoundException => None }
}
