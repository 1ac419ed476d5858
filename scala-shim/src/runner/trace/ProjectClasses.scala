package org.apache.spark.sql.dtc.runner

import java.io.File
import java.nio.file.Files

import scala.collection.concurrent.TrieMap

import org.apache.xbean.asm9.ClassReader
import org.apache.xbean.asm9.tree.{ClassNode, FieldNode}

import sparkdtc.internal.runner.Classes

/** The classes in the project's folders. Names have slashes. */
private[runner] final class ProjectClasses(folders: Seq[String]) {
  // A Java map, because a class that is being loaded asks it, and must load no other.
  private val files = new java.util.HashMap[String, File]
  private val outlines = TrieMap.empty[String, ClassNode]

  folders.foreach(folder => collect(new File(folder), ""))

  def has(name: String): Boolean = files.containsKey(name)

  /** The class and its supertypes in the project. */
  def lineage(name: String): Seq[ClassNode] =
    if (!has(name)) Nil
    else {
      val node = outlines.getOrElseUpdate(name, read(name))
      node +: (Option(node.superName).toSeq ++ Classes.listOf(node.interfaces)).flatMap(lineage)
    }

  /** The field that code means by `owner.name`, and the class that declares it. */
  def field(owner: String, name: String): Option[(String, FieldNode)] =
    lineage(owner).flatMap { node =>
      Classes.listOf(node.fields).find(_.name == name).map(node.name -> _)
    }.headOption

  private def read(name: String): ClassNode = {
    val node = new ClassNode
    new ClassReader(Files.readAllBytes(files.get(name).toPath)).accept(node, ClassReader.SKIP_CODE)
    node
  }

  private def collect(folder: File, prefix: String): Unit =
    for (names <- Option(folder.list()); name <- names) {
      val file = new File(folder, name)
      if (name.endsWith(".class")) files.putIfAbsent(prefix + name.stripSuffix(".class"), file)
      else if (!name.contains('.')) collect(file, s"$prefix$name/")
    }
}
