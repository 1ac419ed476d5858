package org.apache.spark.sql.dtc.generate.host

import java.io.File
import java.nio.file.{Files, Path}

import org.apache.xbean.asm9.{ClassReader, ClassVisitor, Label, MethodVisitor, Opcodes}

/** The project's classes as they were compiled, and its sources by their paths from its folder. */
private[host] final class Project(folders: Seq[File], sources: Seq[String], val root: Path) {
  private lazy val byName = sources.groupBy(new File(_).getName)

  lazy val classNames: Seq[String] = folders.flatMap(namesIn(_, "")).distinct

  def has(className: String): Boolean = classFile(className).isDefined

  def bytes(className: String): Option[Array[Byte]] =
    classFile(className).map(file => Files.readAllBytes(file.toPath))

  /** A class file names its source without a folder. Of several, the package tells which. */
  def fileOf(className: String, sourceFile: String): String = {
    val packages = className.split('.').init.reverse
    def fit(path: String): (Int, Boolean) = {
      val shared = path.split('/').init.reverse.zip(packages).takeWhile(both => both._1 == both._2)
      (shared.length, path.contains("src/main/"))
    }
    byName.get(sourceFile).fold(sourceFile)(_.maxBy(fit))
  }

  /** The file of a method, and the first line of its code. */
  def placeOf(className: String, method: String): (String, Int) = {
    var (source, lines) = (className, List.empty[Int])
    val visitor = new ClassVisitor(Opcodes.ASM9) {
      override def visitSource(file: String, debug: String): Unit = source = file
      override def visitMethod(a: Int, name: String, d: String, s: String, e: Array[String]) =
        new MethodVisitor(Opcodes.ASM9) {
          override def visitLineNumber(line: Int, start: Label): Unit =
            if (name == method) lines ::= line
        }
    }
    bytes(className).foreach(new ClassReader(_).accept(visitor, 0))
    (fileOf(className, source), lines.sorted.headOption.getOrElse(1))
  }

  private def classFile(className: String): Option[File] =
    folders.map(new File(_, Project.fileOfClass(className))).find(_.isFile)

  private def namesIn(folder: File, prefix: String): Seq[String] =
    Option(folder.list()).toSeq.flatMap(_.sorted.toSeq).flatMap { name =>
      if (name.contains("-")) Nil
      else if (name.endsWith(".class")) Seq(prefix + name.stripSuffix(".class"))
      else namesIn(new File(folder, name), s"$prefix$name.")
    }
}

private[host] object Project {
  def fileOfClass(className: String): String = className.replace('.', '/') + ".class"
}
