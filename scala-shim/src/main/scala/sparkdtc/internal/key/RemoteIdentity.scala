package sparkdtc.internal.key

import scala.util.Try

import org.apache.hadoop.fs.{BlockLocation, FileStatus, FileSystem}

import sparkdtc.internal.Fields.call

/** Facts about a file on HDFS or S3 that no edit can preserve. They are reached by reflection,
  * since not every Hadoop has these classes; without them the file is read each time.
  */
private[key] object RemoteIdentity {
  def of(files: FileSystem, status: FileStatus): Option[String] =
    status.getPath.toUri.getScheme match {
      case "hdfs" | "viewfs" => Try(ofBlocks(files, status)).toOption
      case "s3a" => Try(call[AnyRef](status, "getEtag").toString).toOption.filter(_.nonEmpty)
      case _     => None
    }

  /** A file's id, length and mtime can all survive a truncate, an append and `setTimes`. But HDFS
    * never reuses a block's id, and gives a block a new generation whenever it is opened to change.
    */
  private def ofBlocks(files: FileSystem, status: FileStatus): String = {
    val blocks = files.getFileBlockLocations(status, 0, status.getLen).toSeq
    require(blocks.map(_.getLength).sum == status.getLen, "the file is changing")
    HashAlgorithm.Sha256.of(blocks.map(describe): _*)
  }

  private def describe(location: BlockLocation): String = {
    val block = call[AnyRef](call[AnyRef](location, "getLocatedBlock"), "getBlock")
    Seq("getBlockPoolId", "getBlockId", "getGenerationStamp", "getNumBytes")
      .map(call[AnyRef](block, _))
      .mkString(" ")
  }
}
