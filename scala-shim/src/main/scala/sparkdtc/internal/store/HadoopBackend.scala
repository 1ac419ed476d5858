package sparkdtc.internal.store

import java.io.{FileNotFoundException, IOException, OutputStream}
import java.util.concurrent.{FutureTask, TimeoutException, TimeUnit}

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FileStatus, FileSystem, Path}
import org.apache.hadoop.fs.permission.FsPermission
import org.apache.spark.util.SerializableConfiguration

import sparkdtc.internal.format.PartInput

/** A store on any Hadoop file system. */
private[store] final class HadoopBackend(root: String, configuration: Configuration)
    extends Backend {
  import HadoopBackend._

  private val settings = new SerializableConfiguration(configuration)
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

  // Hadoop's clients retry for many minutes, and their settings are shared with the user's job.
  def probe(): Unit = {
    val answer = new FutureTask[Option[Item]](() => stat(Names.Marker))
    val thread = new Thread(answer, "dtc-store-probe")
    thread.setDaemon(true)
    thread.start()
    try answer.get(ProbeSeconds, TimeUnit.SECONDS): Unit
    catch { case _: TimeoutException => throw new IOException(s"no answer in $ProbeSeconds s") }
    finally answer.cancel(true): Unit
  }

  def list(folder: String): Seq[Item] =
    ifPresent(files.listStatus(at(folder)).toVector).getOrElse(Vector.empty).map(item)

  def stat(path: String): Option[Item] = ifPresent(files.getFileStatus(at(path))).map(item)

  def open(file: String): Option[PartInput] = ifPresent {
    val length = files.getFileStatus(at(file)).getLen
    val stream = files.open(at(file))
    new PartInput {
      def size: Long = length
      def position: Long = stream.getPos
      def seek(to: Long): Unit = stream.seek(to)
      protected def fill(into: Array[Byte], offset: Int, length: Int): Int =
        stream.read(into, offset, length)
      override def close(): Unit = stream.close()
    }
  }

  def create(file: String): OutputStream = {
    val path = at(file)
    val replication = files.getDefaultReplication(path)
    val block = files.getDefaultBlockSize(path)
    files.create(path, new FsPermission("600"), true, BufferBytes, replication, block, null)
  }

  def makeFolders(folder: String): Unit =
    // Hadoop gives the permission to the last folder alone.
    folder.split('/').scanLeft(new Path(root))(new Path(_, _)).foreach { path =>
      if (!files.exists(path) && !files.mkdirs(path, new FsPermission("700")))
        throw new IOException(s"cannot make the folder $path")
    }

  def touch(file: String): Unit = {
    val before = files.getFileStatus(at(file)).getModificationTime
    files.setTimes(at(file), System.currentTimeMillis(), -1)
    // Object stores ignore setTimes.
    if (files.getFileStatus(at(file)).getModificationTime == before)
      read(file).foreach(write(file, _))
  }

  def delete(path: String): Unit = files.delete(at(path), false): Unit

  private def at(path: String): Path = new Path(root, path)
}

private object HadoopBackend {
  private val ProbeSeconds = 20L
  private val BufferBytes = 1 << 16

  private def item(status: FileStatus): Item =
    Item(status.getPath.getName, status.isFile, status.isDirectory, status.getLen)

  private def ifPresent[A](body: => A): Option[A] =
    try Some(body)
    catch { case _: FileNotFoundException => None }
}
