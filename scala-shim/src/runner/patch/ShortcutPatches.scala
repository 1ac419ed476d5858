package org.apache.spark.sql.dtc.runner

import java.lang.instrument.ClassFileTransformer
import java.security.ProtectionDomain

import org.apache.xbean.asm9.MethodVisitor
import org.apache.xbean.asm9.Opcodes._

/** Has slow methods of Spark ask ours first. Where that fails, Spark is only as slow as ever. */
private object ShortcutPatches extends ClassFileTransformer {
  private val Ours = "org/apache/spark/sql/dtc/runner"
  private val Obj = "java/lang/Object"

  /** `hook` of `owner` gets the variable in `slot`, and gives the method's result or null. */
  private final class Shortcut(
      val method: String,
      val descriptor: String,
      val slot: Int,
      val owner: String,
      val hook: String
  )

  // Java's own map, since this runs while Scala's collections are being loaded.
  private val shortcuts = new java.util.HashMap[String, Shortcut]
  shortcuts.put(
    "org/apache/spark/sql/catalyst/expressions/codegen/CodeGenerator$",
    new Shortcut("compile", "\\([^;]*/CodeAndComment;\\)Lscala/Tuple2;", 1, "SharedCode", "compile")
  )
  shortcuts.put(
    "org/apache/spark/util/ClosureCleaner$",
    new Shortcut("getClassReader", ".*\\)Lorg/apache/xbean/asm9/.*", 1, "Shortcuts", "classReader")
  )
  shortcuts.put(
    "org/apache/spark/api/python/PythonWorker",
    new Shortcut("refresh.*", "\\(\\)L.*/PythonWorker;", 0, "Shortcuts", "sendAtOnce")
  )

  override def transform(
      loader: ClassLoader,
      name: String,
      redefined: Class[_],
      domain: ProtectionDomain,
      bytes: Array[Byte]
  ): Array[Byte] = {
    val shortcut = shortcuts.get(name)
    if (shortcut == null || (loader ne getClass.getClassLoader)) null
    else if (loader.getResource(s"$Ours/${shortcut.owner}.class") == null) null
    else Rewrite.methods(bytes)(detoured(shortcut, _))
  }

  private def detoured(shortcut: Shortcut, method: Rewrite.Method): MethodVisitor = {
    val isMeant =
      method.name.matches(shortcut.method) && method.descriptor.matches(shortcut.descriptor)
    if (!isMeant) method.code
    else
      method.askingFirst { code =>
        val owner = s"$Ours/${shortcut.owner}"
        code.visitVarInsn(ALOAD, shortcut.slot)
        code.visitMethodInsn(INVOKESTATIC, owner, shortcut.hook, s"(L$Obj;)L$Obj;", false)
      }
  }
}
