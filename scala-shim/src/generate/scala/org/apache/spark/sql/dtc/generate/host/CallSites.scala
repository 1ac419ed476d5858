package org.apache.spark.sql.dtc.generate.host

import java.lang.invoke.{CallSite, MethodHandle, MethodHandles, MethodType}

import org.apache.xbean.asm9._
import org.apache.xbean.asm9.Opcodes._

/** Sends the project's calls of RDD methods through `flow.Calls`. A lineage would not do: it has
  * neither the actions nor the operators as the user wrote them.
  */
private[host] object CallSites {
  private val Watched = "org/apache/spark/rdd/(\\w*RDD|\\w+RDD(Functions|Actions))".r.pattern

  private val Link = {
    val (text, handle) = (classOf[String], classOf[MethodHandle])
    val kind = MethodType
      .methodType(classOf[CallSite], classOf[MethodHandles.Lookup], text, classOf[MethodType])
      .appendParameterTypes(handle, text, classOf[Int])
    val owner = "org/apache/spark/sql/dtc/generate/flow/Calls"
    new Handle(H_INVOKESTATIC, owner, "link", kind.toMethodDescriptorString, false)
  }

  def rerouted(bytes: Array[Byte]): Array[Byte] = {
    val reader = new ClassReader(bytes)
    // A dynamic call leaves the stack as the virtual one did, so the frames hold.
    val writer = new ClassWriter(reader, 0)
    val hasDynamicCalls = reader.readUnsignedShort(6) >= V1_7
    reader.accept(if (hasDynamicCalls) new Rerouter(writer) else writer, 0)
    writer.toByteArray
  }

  private def isWatched(owner: String, name: String): Boolean =
    if (owner == "org/apache/spark/SparkContext") name == "union"
    else if (owner == "org/apache/spark/sql/Dataset") name.matches("rdd|write.*|foreach.*")
    else Watched.matcher(owner).matches() && !name.contains("$default$")

  private final class Rerouter(next: ClassVisitor) extends ClassVisitor(ASM9, next) {
    private var source = ""

    override def visitSource(file: String, debug: String): Unit = {
      source = Option(file).mkString
      super.visitSource(file, debug)
    }

    override def visitMethod(
        access: Int,
        method: String,
        descriptor: String,
        signature: String,
        exceptions: Array[String]
    ): MethodVisitor =
      new MethodVisitor(
        ASM9,
        super.visitMethod(access, method, descriptor, signature, exceptions)
      ) {
        private var line = 0

        override def visitLineNumber(number: Int, start: Label): Unit = {
          line = number
          super.visitLineNumber(number, start)
        }

        override def visitMethodInsn(op: Int, owner: String, name: String, of: String, i: Boolean) =
          if (op == INVOKEVIRTUAL && isWatched(owner, name)) {
            val real = new Handle(H_INVOKEVIRTUAL, owner, name, of, false)
            visitInvokeDynamicInsn(name, s"(L$owner;${of.tail}", Link, real, source, Int.box(line))
          } else super.visitMethodInsn(op, owner, name, of, i)
      }
  }
}
