package org.apache.spark.sql.dtc.runner

import org.apache.xbean.asm9.{ClassReader, ClassVisitor, ClassWriter, Label, MethodVisitor, Type}
import org.apache.xbean.asm9.Opcodes._

/** What the agent's edits of other people's classes have in common. */
private[dtc] object Rewrite {

  /** A method on its way to `code`, which writes it as it is unless an edit stands in front. */
  final class Method(
      val access: Int,
      val name: String,
      val descriptor: String,
      val code: MethodVisitor
  ) {

    /** Puts instructions before the method's own. */
    def startingWith(add: MethodVisitor => Unit): MethodVisitor = new MethodVisitor(ASM9, code) {
      override def visitCode(): Unit = {
        super.visitCode()
        add(code)
      }
    }

    /** Returns the object that `ask` leaves on the stack, unless that is null. */
    def askingFirst(ask: MethodVisitor => Unit): MethodVisitor = startingWith { _ =>
      val asWritten = new Label
      ask(code)
      code.visitInsn(DUP)
      code.visitJumpInsn(IFNULL, asWritten)
      code.visitTypeInsn(CHECKCAST, Type.getReturnType(descriptor).getInternalName)
      code.visitInsn(ARETURN)
      code.visitLabel(asWritten)
      code.visitFrame(F_SAME1, 0, null, 1, Array[AnyRef]("java/lang/Object"))
      code.visitInsn(POP)
    }
  }

  /** An edit that jumps must write its own frames: to compute them would load classes. */
  def methods(bytes: Array[Byte])(edit: Method => MethodVisitor): Array[Byte] = {
    val reader = new ClassReader(bytes)
    val writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS)
    val editor = new ClassVisitor(ASM9, writer) {
      override def visitMethod(
          access: Int,
          name: String,
          descriptor: String,
          signature: String,
          exceptions: Array[String]
      ): MethodVisitor = {
        val code = super.visitMethod(access, name, descriptor, signature, exceptions)
        edit(new Method(access, name, descriptor, code))
      }
    }
    reader.accept(editor, 0)
    writer.toByteArray
  }
}
