package org.apache.spark.sql.dtc.generate.host

import java.io.File
import java.nio.file.{Files, Paths}

import scala.util.Try

import org.apache.spark.sql.dtc.generate.code.Weaver

/** Copies the project's classes with probes in them, before any driver starts. The copies then are
  * the project's classes to the driver and the executors alike, and need no loader of their own.
  *
  * The arguments are the folder to fill, and then the project's.
  */
object Weave {
  def main(args: Array[String]): Unit = {
    val project = new Project(args.toSeq.tail.map(new File(_)), Nil, Paths.get(""))
    for (name <- project.classNames; original <- project.bytes(name)) {
      // A class that cannot be read runs as it is. Its paths then count as not covered.
      val woven = Try(CallSites.rerouted(Weaver.woven(original))).getOrElse(original)
      val file = Paths.get(args.head, Project.fileOfClass(name))
      Files.createDirectories(file.getParent)
      Files.write(file, woven)
    }
  }
}
