package org.apache.spark.deploy.dtc

import java.io.{BufferedOutputStream, File, OutputStream}
import java.nio.file.Files
import java.util.zip.{Deflater, ZipEntry, ZipInputStream, ZipOutputStream}

import scala.collection.mutable

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FileSystem, LocalFileSystem, Path}
import org.apache.hadoop.fs.permission.FsPermission

/** One driver's folder on a file system that both this machine and the cluster reach.
  *
  * A worker fetches the bootstrap's jar under its own name, so anyone may read that. All else is in
  * `private`: the bundle, a mark for each attempt, and the numbered parts of each attempt's record.
  */
private[dtc] final class RunFolder(location: String, hadoop: Configuration) {
  // Not the shared instance, which a shutdown hook or Spark may close while this is still needed.
  private val fs = FileSystem.newInstance(new Path(location).toUri, hadoop) match {
    case local: LocalFileSystem => local.getRaw
    case other                  => other
  }
  private val root = fs.makeQualified(new Path(location))
  private val hidden = new Path(root, "private")
  private val bundle = new Path(hidden, "bundle.zip")
  private val attempts = new Path(hidden, "attempts")
  private val parts = new Path(hidden, "parts")
  private val stacks = new Path(hidden, "stacks")
  private val taken = mutable.Map.empty[Int, Int].withDefaultValue(0)

  val jar = new Path(root, "sparkdtc-deploy.jar")

  def name: String = root.getName
  def path: String = root.toString

  /** `files` gives the local file for each name in the bundle. */
  def stage(ownJar: File, files: Map[String, String]): Unit = {
    FileSystem.mkdirs(fs, root, new FsPermission("711"))
    FileSystem.mkdirs(fs, hidden, new FsPermission("700"))
    Seq(attempts, parts).foreach(fs.mkdirs)
    write(jar)(Files.copy(ownJar.toPath, _))
    fs.setPermission(jar, new FsPermission("644"))
    write(bundle) { out =>
      val zip = new ZipOutputStream(out)
      for ((name, file) <- files) {
        zip.setLevel(if (name.endsWith(".jar")) Deflater.NO_COMPRESSION else Deflater.BEST_SPEED)
        val entry = new ZipEntry(name)
        entry.setTime(new File(file).lastModified)
        zip.putNextEntry(entry)
        Files.copy(new File(file).toPath, zip)
      }
      zip.finish()
    }
  }

  def unpack(into: File): Unit = {
    val zip = new ZipInputStream(new java.io.BufferedInputStream(fs.open(bundle)))
    try
      Iterator.continually(zip.getNextEntry).takeWhile(_ != null).foreach { entry =>
        val file = new File(into, entry.getName)
        require(file.toPath.normalize.startsWith(into.toPath), s"$file is outside the bundle.")
        Files.createDirectories(file.toPath.getParent)
        Files.copy(zip, file.toPath)
        file.setLastModified(entry.getTime)
      }
    finally zip.close()
  }

  /** Counts from 1. Fails if the folder is gone, so a driver that outlives its run does nothing. */
  def claimAttempt(): Int = {
    val number = fs.listStatus(attempts).length + 1
    fs.create(new Path(attempts, number.toString), false).close()
    number
  }

  def publish(attempt: Int, part: Int, lines: Array[Byte]): Unit = {
    // Writing would bring a removed folder back.
    fs.getFileStatus(parts)
    val draft = new Path(hidden, s"draft-$attempt")
    write(draft)(_.write(lines))
    if (!fs.rename(draft, new Path(parts, s"$attempt-$part")))
      throw new java.io.IOException(s"Cannot rename $draft.")
  }

  /** Hands over the parts that are due, in order. One that a listing skips holds up the later ones. */
  def collect(use: Array[Byte] => Unit): Unit = {
    val numbered = fs.listStatus(parts).map(_.getPath.getName.split('-').map(_.toInt))
    for ((attempt, part) <- numbered.map(pair => (pair(0), pair(1))).sorted) {
      val file = new Path(parts, s"$attempt-$part")
      if (part == taken(attempt)) {
        val in = fs.open(file)
        try use(in.readAllBytes())
        finally in.close()
        taken(attempt) += 1
      }
      if (part < taken(attempt)) fs.delete(file, false)
    }
  }

  def askForStacks(): Unit = write(stacks)(_ => ())

  def takeRequestForStacks(): Boolean = fs.exists(stacks) && fs.delete(stacks, false)

  def remove(): Unit = fs.delete(root, true): Unit

  private def write(file: Path)(fill: OutputStream => Any): Unit = {
    val out = new BufferedOutputStream(fs.create(file, true))
    try fill(out): Unit
    finally out.close()
  }
}
