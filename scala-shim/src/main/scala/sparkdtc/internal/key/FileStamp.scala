package sparkdtc.internal.key

import java.nio.file.{FileSystems, Files, Paths}
import java.nio.file.attribute.FileTime

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path

/** What a file system says about a file without reading it.
  *
  * @param changedAtMs
  *   no edit came later than this
  * @param identity
  *   facts that no edit can preserve, where there are any: device, inode and ctime on a disk
  */
final case class FileStamp(
    size: Long,
    modifiedMs: Long,
    changedAtMs: Long,
    identity: Option[String]
)

object FileStamp {

  /** The coarsest clock of a file system in common use. */
  val CoarsestTickMs: Long = 2000

  private val hasUnixView = FileSystems.getDefault.supportedFileAttributeViews.contains("unix")

  /** @param path qualified with its scheme */
  def of(path: Path, conf: Configuration): FileStamp =
    if (isLocal(path) && hasUnixView) local(path)
    else {
      val files = path.getFileSystem(conf)
      val status = files.getFileStatus(path)
      val modifiedMs = status.getModificationTime
      FileStamp(status.getLen, modifiedMs, modifiedMs, RemoteIdentity.of(files, status))
    }

  def isLocal(path: Path): Boolean = path.toUri.getScheme == "file"

  private def local(path: Path): FileStamp = {
    val facts =
      Files.readAttributes(
        Paths.get(path.toUri.getPath),
        "unix:dev,ino,ctime,size,lastModifiedTime"
      )
    val ctime = facts.get("ctime").asInstanceOf[FileTime].toInstant
    // Whole seconds betray a coarse clock, which may have rounded the time of the edit down.
    val slack = if (ctime.getNano == 0) CoarsestTickMs else 0L
    FileStamp(
      facts.get("size").asInstanceOf[java.lang.Long].longValue,
      facts.get("lastModifiedTime").asInstanceOf[FileTime].toMillis,
      ctime.toEpochMilli + slack,
      Some(s"${facts.get("dev")} ${facts.get("ino")} $ctime")
    )
  }
}
