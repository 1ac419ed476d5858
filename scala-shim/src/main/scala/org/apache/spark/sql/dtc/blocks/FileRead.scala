package org.apache.spark.sql.dtc.blocks

import com.fasterxml.jackson.databind.JsonNode
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FileStatus, FileSystem, Path}
import org.apache.spark.sql.dtc.keys.{KeyWalk, PathNames}

import sparkdtc.internal.Json
import sparkdtc.internal.key.FileStamp

/** A path or glob that a block gave to Spark, as the block spelt it. */
final case class FileRead(pattern: String, isGlob: Boolean, showsPaths: Boolean) {
  def toJson: JsonNode =
    Json.obj("pattern" -> pattern, "glob" -> isGlob, "showsPaths" -> showsPaths)

  /** The digest of the names and contents of all that it matches now.
    *
    * @param declared
    *   the paths among the block's inputs, which are in its key as they are spelt
    */
  def digest(walk: KeyWalk, declared: Seq[String]): String = {
    val conf = walk.scope.sc.hadoopConfiguration
    val path = new Path(pattern)
    val found = files(path, conf)
    val read = walk.read(found.map(_.getPath), conf)
    val isLocal = FileStamp.isLocal(path.getFileSystem(conf).makeQualified(path))
    // The same code in another checkout may work out another absolute path, and is not run to ask.
    val isTied = if (path.isAbsolute) !declared.contains(pattern) else showsPaths
    val place = if (isLocal && isTied) PathNames.workingDirectory else ""
    val listing = found.flatMap { file =>
      val time = if (showsPaths) file.getModificationTime.toString else ""
      Seq(PathNames.shown(file.getPath), read(file.getPath).digest, time)
    }
    walk.hash.of(Seq(pattern, place) ++ listing: _*)
  }

  private def files(path: Path, conf: Configuration): Seq[FileStatus] = {
    val fs = path.getFileSystem(conf)
    val roots =
      if (isGlob) Option(fs.globStatus(path)).toSeq.flatten
      else Option.when(fs.exists(path))(fs.getFileStatus(path)).toSeq
    roots.flatMap(filesUnder(fs, _)).sortBy(_.getPath.toString)
  }

  /** Spark reads no file whose name starts with a dot. */
  private def filesUnder(fs: FileSystem, status: FileStatus): Seq[FileStatus] =
    if (status.isFile) Seq(status)
    else {
      val visible = fs.listStatus(status.getPath).filterNot(_.getPath.getName.startsWith("."))
      visible.toSeq.flatMap(filesUnder(fs, _))
    }
}

object FileRead {
  def fromJson(node: JsonNode): FileRead =
    FileRead(
      node.path("pattern").asText,
      node.path("glob").asBoolean,
      node.path("showsPaths").asBoolean
    )
}
