package org.apache.spark.sql.dtc.runner

import java.lang.instrument.{ClassFileTransformer, Instrumentation}
import java.security.ProtectionDomain

import scala.util.Try

import org.apache.xbean.asm9.{ClassReader, ClassVisitor, ClassWriter, Label, MethodVisitor, Type}
import org.apache.xbean.asm9.Opcodes._

import sparkdtc.internal.runner.{Channel, Contexts}

/** Makes Spark call `Intercepts` when code asks for a context or a session. With a
  * live context, Spark shows what was asked to no listener or plugin.
  */
object Patches {
  private val Hooks = "org/apache/spark/sql/dtc/runner/Intercepts"
  private val Remote = "org/apache/spark/sql/dtc/runner/RemoteSessions"
  private val Conf = "Lorg/apache/spark/SparkConf;"
  private val Obj = "Ljava/lang/Object;"

  private type Edit = PartialFunction[(String, String), MethodVisitor => MethodVisitor]

  /** A Python driver passes "files": it needs the agent only for `FileUses`. */
  private[runner] def install(argument: String, instrumentation: Instrumentation): Unit = {
    Unshipped.instrumentation = Some(instrumentation)
    instrumentation.addTransformer(ShortcutPatches)
    if (argument != "files") patch(instrumentation)
    // Only a driver of `harness flaky` has it.
    Try(Class.forName("org.apache.spark.sql.dtc.flaky.Weaver")).foreach { weaver =>
      val transformer = weaver.getConstructor().newInstance().asInstanceOf[ClassFileTransformer]
      instrumentation.addTransformer(transformer)
    }
  }

  private def patch(instrumentation: Instrumentation): Unit = {
    val ours = getClass.getClassLoader
    // Spark 4 hands the settings on to the builder in `classic`.
    val classic = "org/apache/spark/sql/classic/SparkSession$Builder"
    val builder =
      if (ours.getResource(s"$classic.class") != null) classic else classic.replace("/classic", "")
    val edits = new java.util.HashMap[String, Edit]
    edits.put("org/apache/spark/SparkContext", contextEdit)
    edits.put("org/apache/spark/SparkContext$", companionEdit)
    edits.put(builder, builderEdit)
    if (Contexts.remote.isDefined) {
      edits.put("org/apache/spark/sql/SparkSession$Builder", divertingEdit)
      edits.put("org/apache/spark/sql/connect/SparkSession$Builder", divertingEdit)
      edits.put("org/apache/spark/sql/connect/ConnectClientUnsupportedErrors$", refusalEdit)
    }

    instrumentation.addTransformer(new ClassFileTransformer {
      override def transform(
          loader: ClassLoader,
          name: String,
          redefined: Class[_],
          domain: ProtectionDomain,
          bytes: Array[Byte]
      ): Array[Byte] =
        if ((loader ne ours) || !edits.containsKey(name)) null
        else
          try {
            val edited = patched(bytes, edits.get(name))
            if (name.endsWith("/SparkContext")) SparkContexts.isPatched = true
            edited
          } catch {
            case thrown: Throwable =>
              Channel.warn(SparkContexts.unwatched(thrown.toString))
              null
          }
    })
  }

  private def contextEdit: Edit = {
    case ("<init>", descriptor) if descriptor == s"($Conf)V" => constructor
    case ("stop", "()V")                                     => stopping
  }

  private def companionEdit: Edit = {
    case ("getOrCreate", descriptor) if descriptor.startsWith(s"($Conf)") =>
      calling("contextAsked", s"($Conf)V", 1)
    case ("getOrCreate", _) => calling("anyContextAsked", "()V")
  }

  private def builderEdit: Edit = {
    case ("getOrCreate" | "create", _) => calling("sessionAsked", s"($Obj)V", 0)
    case ("withExtensions", _)         => calling("extensionAdded", s"($Obj$Obj)V", 0, 1)
  }

  private def divertingEdit: Edit = { case (method @ ("getOrCreate" | "create"), descriptor) =>
    diverting(method == "create", Type.getReturnType(descriptor).getInternalName)
  }

  /** Each public method there makes the error for the feature of its name. */
  private def refusalEdit: Edit = {
    case (feature, "()Lorg/apache/spark/SparkUnsupportedOperationException;") =>
      plain =>
        new MethodVisitor(ASM9, plain) {
          override def visitCode(): Unit = {
            super.visitCode()
            plain.visitLdcInsn(feature)
            plain.visitMethodInsn(INVOKESTATIC, Hooks, "refused", "(Ljava/lang/String;)V", false)
          }
        }
  }

  /** Returns the session that `RemoteSessions` gives, unless that is null. */
  private def diverting(isNew: Boolean, result: String)(plain: MethodVisitor) =
    new MethodVisitor(ASM9, plain) {
      override def visitCode(): Unit = {
        super.visitCode()
        val asWritten = new Label
        plain.visitVarInsn(ALOAD, 0)
        plain.visitInsn(if (isNew) ICONST_1 else ICONST_0)
        plain.visitMethodInsn(INVOKESTATIC, Remote, "sessionFor", s"(${Obj}Z)$Obj", false)
        plain.visitInsn(DUP)
        plain.visitJumpInsn(IFNULL, asWritten)
        plain.visitTypeInsn(CHECKCAST, result)
        plain.visitInsn(ARETURN)
        plain.visitLabel(asWritten)
        plain.visitFrame(F_SAME1, 0, null, 1, Array[AnyRef]("java/lang/Object"))
        plain.visitInsn(POP)
      }
    }

  private def patched(bytes: Array[Byte], edit: Edit): Array[Byte] = {
    val reader = new ClassReader(bytes)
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
    writer.toByteArray
  }

  private def calling(hook: String, descriptor: String, slots: Int*)(plain: MethodVisitor) =
    new MethodVisitor(ASM9, plain) {
      override def visitCode(): Unit = {
        super.visitCode()
        slots.foreach(plain.visitVarInsn(ALOAD, _))
        plain.visitMethodInsn(INVOKESTATIC, Hooks, hook, descriptor, false)
      }
    }

  private def stopping(plain: MethodVisitor) = new MethodVisitor(ASM9, plain) {
    override def visitCode(): Unit = {
      super.visitCode()
      val asWritten = new Label
      plain.visitVarInsn(ALOAD, 0)
      plain.visitMethodInsn(INVOKESTATIC, Hooks, "contextStopping", s"($Obj)Z", false)
      plain.visitJumpInsn(IFEQ, asWritten)
      plain.visitInsn(RETURN)
      plain.visitLabel(asWritten)
      plain.visitFrame(F_SAME, 0, null, 0, null)
      // Two frames may not share an instruction.
      plain.visitInsn(NOP)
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
      if (opcode == RETURN)
        plain.visitMethodInsn(INVOKESTATIC, Hooks, "contextStarted", "()V", false)
      super.visitInsn(opcode)
    }
  }
}
