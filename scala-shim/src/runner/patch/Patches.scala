package org.apache.spark.sql.dtc.runner

import java.lang.instrument.{ClassFileTransformer, Instrumentation}
import java.security.ProtectionDomain

import scala.util.Try

import org.apache.xbean.asm9.{Label, MethodVisitor}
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

  private type Edit = PartialFunction[(String, String), Rewrite.Method => MethodVisitor]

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
    case ("<init>", descriptor) if descriptor == s"($Conf)V" => method => constructor(method.code)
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

  private def divertingEdit: Edit = { case (method @ ("getOrCreate" | "create"), _) =>
    _.askingFirst { code =>
      code.visitVarInsn(ALOAD, 0)
      code.visitInsn(if (method == "create") ICONST_1 else ICONST_0)
      code.visitMethodInsn(INVOKESTATIC, Remote, "sessionFor", s"(${Obj}Z)$Obj", false)
    }
  }

  /** Each public method there makes the error for the feature of its name. */
  private def refusalEdit: Edit = {
    case (feature, "()Lorg/apache/spark/SparkUnsupportedOperationException;") =>
      _.startingWith { code =>
        code.visitLdcInsn(feature)
        code.visitMethodInsn(INVOKESTATIC, Hooks, "refused", "(Ljava/lang/String;)V", false)
      }
  }

  private def patched(bytes: Array[Byte], edit: Edit): Array[Byte] = Rewrite.methods(bytes) {
    method =>
      val isForwarder = (method.access & (ACC_STATIC | ACC_BRIDGE)) != 0
      if (isForwarder) method.code
      else edit.lift((method.name, method.descriptor)).fold(method.code)(_(method))
  }

  private def calling(hook: String, descriptor: String, slots: Int*)(method: Rewrite.Method) =
    method.startingWith { code =>
      slots.foreach(code.visitVarInsn(ALOAD, _))
      code.visitMethodInsn(INVOKESTATIC, Hooks, hook, descriptor, false)
    }

  private def stopping(method: Rewrite.Method) = method.startingWith { code =>
    val asWritten = new Label
    code.visitVarInsn(ALOAD, 0)
    code.visitMethodInsn(INVOKESTATIC, Hooks, "contextStopping", s"($Obj)Z", false)
    code.visitJumpInsn(IFEQ, asWritten)
    code.visitInsn(RETURN)
    code.visitLabel(asWritten)
    code.visitFrame(F_SAME, 0, null, 0, null)
    // Two frames may not share an instruction.
    code.visitInsn(NOP)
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
