package org.apache.spark.sql.dtc.keys

import org.apache.hadoop.fs.Path

import sparkdtc.internal.key.FileStamp

/** The parts of a path that a key or a report may use. */
object PathNames {
  val workingDirectory: String = System.getProperty("user.dir")

  /** Relative to the project where possible, and never with the credentials that a URI can hold. */
  def shown(path: Path): String =
    if (FileStamp.isLocal(path)) path.toUri.getPath.stripPrefix(workingDirectory + "/")
    else path.toString.replaceFirst("//[^/@]*:[^/@]*@", "//")

  /** Readers choose a decompressor by it, so it counts even where the name does not. */
  def extension(path: Path): String = {
    val name = path.getName
    name.substring(if (name.contains('.')) name.lastIndexOf('.') else name.length)
  }
}
