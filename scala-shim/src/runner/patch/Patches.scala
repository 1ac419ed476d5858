package org.apache.spark.sql.dtc.runner

import java.lang.invoke.MethodHandles

import org.apache.xbean.asm9.{ClassReader, ClassVisitor, ClassWriter, MethodVisitor}
import org.apache.xbean.asm9.Opcodes._

import sparkdtc.internal.runner.Classes

/** Makes Spark call `Intercepts` when code asks for a context or a session.
  *
  * With a live context, Spark shows what was asked to no listener or plugin. So its classes are
  * defined here, with a call added, before anything loads them; that needs no Java agent.
  */
object Patches {
  private val Hooks = "org/apache/spark/sql/dtc/runner/Intercepts"
  private val Conf = "Lorg/apache/spark/SparkConf;"
  private val Obj = "Ljava/lang/Object;"

  private type Edit = PartialFunction[(String, String), MethodVisitor => MethodVisitor]

  def install(): Unit = {
    val core = Classes.find("org.apache.spark.SparkConf").get
    // Fails now, rather than in every test, if Spark's loader cannot see ours.
    Class.forName(Hooks.replace('/', '.'), false, core.getClassLoader)
    define(core, "SparkContext") {
      case ("<init>", descriptor) if descriptor == s"($Conf)V" => constructor
    }
    define(core, "SparkContext$") {
      case ("getOrCreate", descriptor) if descriptor.startsWith(s"($Conf)") =>
        calling("contextAsked", s"($Conf)V", 1)
    }
    // Spark 4 hands the settings on to the builder in `classic`.
    val session = Classes
      .find("org.apache.spark.sql.classic.SparkSession")
      .orElse(Classes.find("org.apache.spark.sql.SparkSession"))
    session.foreach(define(_, "SparkSession$Builder") {
      case ("getOrCreate" | "create", _) => calling("sessionAsked", s"($Obj)V", 0)
      case ("withExtensions", _)         => calling("extensionAdded", s"($Obj$Obj)V", 0, 1)
    })
  }

  /** Defines the class `name` of `neighbour`'s package, with its loader and its jar as the source. */
  private def define(neighbour: Class[_], name: String)(edit: Edit): Unit = {
    val stream = neighbour.getResourceAsStream(s"$name.class")
    val reader =
      try new ClassReader(stream)
      finally stream.close()
    val writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS)
    val editor = new ClassVisitor(ASM9, writer) {
      override def visitMethod(
          access: Int,
          method: String,
          descriptor: String,
          signature: String,
          exceptions: Array[String]
      ): MethodVisitor = {
        val plain = super.visitMethod(access, method, descriptor, signature, exceptions)
        val isForwarder = (access & (ACC_STATIC | ACC_BRIDGE)) != 0
        edit.lift((method, descriptor)).filterNot(_ => isForwarder).fold(plain)(_(plain))
      }
    }
    reader.accept(editor, 0)
    MethodHandles.privateLookupIn(neighbour, MethodHandles.lookup()).defineClass(writer.toByteArray)
  }

  private def calling(hook: String, descriptor: String, slots: Int*)(plain: MethodVisitor) =
    new MethodVisitor(ASM9, plain) {
      override def visitCode(): Unit = {
        super.visitCode()
        slots.foreach(plain.visitVarInsn(ALOAD, _))
        plain.visitMethodInsn(INVOKESTATIC, Hooks, hook, descriptor, false)
      }
    }

  private def constructor(plain: MethodVisitor) = new MethodVisitor(ASM9, plain) {
    override def visitCode(): Unit = {
      super.visitCode()
      plain.visitVarInsn(ALOAD, 1)
      plain.visitMethodInsn(INVOKESTATIC, Hooks, "contextStarting", s"($Conf)$Conf", false)
      plain.visitVarInsn(ASTORE, 1)
    }

    override def visitInsn(opcode: Int): Unit = {
      if (opcode == RETURN) plain.visitMethodInsn(INVOKESTATIC, Hooks, "contextStarted", "()V", false)
      super.visitInsn(opcode)
    }
  }
}
