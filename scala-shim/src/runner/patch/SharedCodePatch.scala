package org.apache.spark.sql.dtc.runner

import java.lang.instrument.ClassFileTransformer
import java.security.ProtectionDomain

import org.apache.xbean.asm9.{ClassReader, ClassVisitor, ClassWriter, Label, MethodVisitor}
import org.apache.xbean.asm9.Opcodes._

/** Has Spark's code generator ask `SharedCode` first. If that fails, Spark is only as slow as ever. */
private object SharedCodePatch extends ClassFileTransformer {
  private val Generator = "org/apache/spark/sql/catalyst/expressions/codegen/CodeGenerator$"
  private val Shared = "org/apache/spark/sql/dtc/runner/SharedCode"
  private val Obj = "java/lang/Object"

  override def transform(
      loader: ClassLoader,
      name: String,
      redefined: Class[_],
      domain: ProtectionDomain,
      bytes: Array[Byte]
  ): Array[Byte] =
    if (!Generator.equals(name) || (loader ne getClass.getClassLoader)) null
    else if (loader.getResource(s"$Shared.class") == null) null
    else {
      val reader = new ClassReader(bytes)
      val writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS)
      reader.accept(new Editor(writer), 0)
      writer.toByteArray
    }

  private final class Editor(writer: ClassWriter) extends ClassVisitor(ASM9, writer) {
    override def visitMethod(
        access: Int,
        method: String,
        descriptor: String,
        signature: String,
        exceptions: Array[String]
    ): MethodVisitor = {
      val plain = super.visitMethod(access, method, descriptor, signature, exceptions)
      val isCompile =
        method == "compile" && descriptor.matches("\\([^;]*/CodeAndComment;\\)Lscala/Tuple2;")
      if (isCompile) new Detour(plain) else plain
    }
  }

  private final class Detour(plain: MethodVisitor) extends MethodVisitor(ASM9, plain) {
    override def visitCode(): Unit = {
      super.visitCode()
      val asWritten = new Label
      plain.visitVarInsn(ALOAD, 1)
      plain.visitMethodInsn(INVOKESTATIC, Shared, "compile", s"(L$Obj;)L$Obj;", false)
      plain.visitInsn(DUP)
      plain.visitJumpInsn(IFNULL, asWritten)
      plain.visitTypeInsn(CHECKCAST, "scala/Tuple2")
      plain.visitInsn(ARETURN)
      plain.visitLabel(asWritten)
      plain.visitFrame(F_SAME1, 0, null, 1, Array[AnyRef](Obj))
      plain.visitInsn(POP)
    }
  }
}
