package org.apache.spark.sql.dtc

import java.lang.reflect.Executable
import java.util.zip.ZipFile

import scala.collection.mutable

import org.apache.xbean.asm9.{ClassReader, Type}

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.Using

/** Checks that every method of Spark's that the engine calls is there. Patch releases change
  * internals too, and the JVM would find that out only in the middle of somebody's test.
  */
private object Links {
  private val Own = Seq("org/apache/spark/sql/dtc/", "org/apache/spark/scheduler/dtc/", "sparkdtc/")
  private val MethodConstants = Set(10, 11)

  /** Throws what the JVM would throw later. */
  def check(): Unit = {
    val jar = new java.io.File(getClass.getProtectionDomain.getCodeSource.getLocation.toURI)
    val calls = mutable.Set.empty[(String, String)]
    if (jar.isFile) Using.resource(new ZipFile(jar)) { zip =>
      for (
        entry <- zip.entries.asScala if isOwn(entry.getName) && entry.getName.endsWith(".class")
      ) {
        calls ++= callsIn(
          new ClassReader(Using.resource(zip.getInputStream(entry))(_.readAllBytes()))
        )
      }
    }
    val ofSpark = calls.filter { case (owner, _) =>
      owner.startsWith("org/apache/spark/") && !isOwn(owner)
    }
    for ((owner, wanted) <- ofSpark.groupBy(_._1)) {
      val cls = Class.forName(owner.replace('/', '.'), false, getClass.getClassLoader)
      for ((_, method) <- wanted if !has(cls, method))
        throw new NoSuchMethodError(s"$owner.$method")
    }
  }

  private def isOwn(name: String): Boolean = Own.exists(name.startsWith)

  /** The owner, and the name with the descriptor, of each method in a class's constant pool. */
  private def callsIn(reader: ClassReader): Seq[(String, String)] = {
    val buffer = new Array[Char](reader.getMaxStringLength)
    (1 until reader.getItemCount).map(reader.getItem).collect {
      case at if at > 0 && MethodConstants(reader.readByte(at - 1)) =>
        val member = reader.getItem(reader.readUnsignedShort(at + 2))
        reader.readClass(at, buffer) ->
          (reader.readUTF8(member, buffer) + reader.readUTF8(member + 2, buffer))
    }
  }

  private def has(cls: Class[_], method: String): Boolean = cls != null && {
    val declared: Iterator[Executable] =
      if (method.startsWith("<init>")) cls.getDeclaredConstructors.iterator
      else cls.getDeclaredMethods.iterator
    declared.exists {
      case named: java.lang.reflect.Method =>
        method.startsWith(named.getName) && method == named.getName + Type.getMethodDescriptor(
          named
        )
      case made: java.lang.reflect.Constructor[_] =>
        method == "<init>" + Type.getConstructorDescriptor(made)
      case _ => false
    } || has(cls.getSuperclass, method) || cls.getInterfaces.exists(has(_, method))
  }
}
