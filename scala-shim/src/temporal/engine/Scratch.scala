package org.apache.spark.sql.dtc.streams

import java.io.File
import java.net.URI
import java.nio.file.Files
import java.util.UUID

import org.apache.hadoop.fs.{Path, RawLocalFileSystem}
import org.apache.hadoop.fs.permission.FsPermission
import org.apache.spark.SparkContext

/** The folder for one property's checkpoints, which the driver and the executors must both reach. */
final class Scratch(sc: SparkContext, configured: Option[String]) {
  private val root = configured match {
    case Some(place) =>
      val path = new Path(place, s"sparkdtc-streams-${UUID.randomUUID}")
      path.getFileSystem(sc.hadoopConfiguration).makeQualified(path)
    case None => new Path(Files.createTempDirectory(s"sparkdtc-streams-${UUID.randomUUID}").toUri)
  }
  private var made = 0

  if (configured.isEmpty && !sc.isLocal) requireShared()

  def newFolder(): Path = {
    made += 1
    new Path(root, made.toString)
  }

  /** The same folder, by way of [[BareLocalFileSystem]] if it is our own temporary one. */
  def fastWayTo(folder: Path): Path =
    if (configured.isDefined) folder
    else new Path(BareLocalFileSystem.Scheme, null, folder.toUri.getPath)

  def remove(folder: Path): Unit = folder.getFileSystem(sc.hadoopConfiguration).delete(folder, true)

  def close(): Unit = remove(root)

  private def requireShared(): Unit = {
    val folder = new File(root.toUri.getPath)
    val tasks = sc.defaultParallelism
    if (!sc.parallelize(1 to tasks, tasks).map(_ => folder.canWrite).reduce(_ && _)) {
      close()
      throw new IllegalArgumentException(
        "The executors cannot write to the driver's temporary folder, where a stream's " +
          "checkpoints would go. Name a folder that all can reach, as in " +
          s"--conf ${Scratch.Setting}=hdfs:///tmp."
      )
    }
  }
}

object Scratch {
  val Setting: String = "spark.dtc.temporal.checkpointDir"
}

/** The local disk without checksum files and permissions. Where Hadoop's native library is missing,
  * as with pip's PySpark, Hadoop starts `chmod` or `readlink` several times for each file.
  */
final class BareLocalFileSystem extends RawLocalFileSystem {
  override def getScheme: String = BareLocalFileSystem.Scheme

  override def getUri: URI = URI.create(s"$getScheme:///")

  override def setPermission(path: Path, permission: FsPermission): Unit = ()
}

object BareLocalFileSystem {
  val Scheme: String = "sparkdtc-local"
}
