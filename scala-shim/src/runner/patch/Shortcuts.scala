package org.apache.spark.sql.dtc.runner

import java.net.StandardSocketOptions.TCP_NODELAY
import java.nio.channels.SocketChannel

import scala.util.Try

import org.apache.xbean.asm9.{ClassReader, ClassWriter, Opcodes}

import sparkdtc.internal.runner.Reflect

/** What `ShortcutPatches` has Spark call. Each gives Spark's result, or null to let it go on. */
object Shortcuts {
  private val WithoutReturns = Set("org.apache.spark.SparkContext", "org.apache.spark.rdd.RDD")

  private lazy val emptyClass: Array[Byte] = {
    val writer = new ClassWriter(0)
    writer.visit(Opcodes.V1_8, 0, "Empty", null, "java/lang/Object", null)
    writer.toByteArray
  }

  /** For every job, Spark unpacks these two large classes to look for a `return` in their closures. */
  def classReader(of: AnyRef): AnyRef =
    if (WithoutReturns(of.asInstanceOf[Class[_]].getName)) new ClassReader(emptyClass) else null

  /** A task's input follows its header, and TCP would hold it back for the header's late receipt:
    * 40 ms for each stage.
    */
  def sendAtOnce(pythonWorker: AnyRef): AnyRef = {
    Try(
      Reflect.get[SocketChannel](pythonWorker, "channel").setOption(TCP_NODELAY, Boolean.box(true))
    )
    null
  }
}
