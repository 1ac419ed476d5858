package org.apache.spark.sql.dtc.steps

import java.lang.instrument.{ClassFileTransformer, Instrumentation}
import java.security.ProtectionDomain

import org.apache.spark.SparkContext
import org.apache.xbean.asm9.{ClassReader, ClassVisitor, ClassWriter, MethodVisitor, Type}
import org.apache.xbean.asm9.Opcodes._

/** Makes Spark's methods tell `Calls` of themselves. A plan alone would not do: it shows neither
  * which overload was called, nor a name that `drop` did not find.
  */
object Weaver {
  private val Hooks = "org/apache/spark/sql/dtc/steps/Calls"
  private val Obj = "Ljava/lang/Object;"
  private val Context = "org/apache/spark/SparkContext"

  private final class Methods(stepNames: String, actionNames: String) {
    val steps: Set[String] = stepNames.split("\\s+").toSet
    val actions: Set[String] = actionNames.split("\\s+").toSet
  }

  private val InSql = Map(
    "Dataset" -> new Methods(
      """filter where dropDuplicates distinct drop join crossJoin joinWith withColumn withColumns
        sort orderBy sortWithinPartitions select selectExpr agg union unionAll unionByName limit
        withColumnRenamed intersect intersectAll except exceptAll sample map flatMap mapPartitions""",
      """collect collectAsList count show head first take takeAsList tail foreach foreachPartition
        reduce isEmpty"""
    ),
    "DataFrameNaFunctions" -> new Methods("drop fill", ""),
    "RelationalGroupedDataset" -> new Methods("agg count sum avg mean min max", ""),
    "DataFrameWriter" -> new Methods(
      "",
      "save saveAsTable insertInto parquet csv json orc text jdbc"
    )
  )

  private val OnRdds = new Methods(
    """map flatMap filter distinct mapPartitions mapPartitionsWithIndex mapValues flatMapValues
      keyBy keys values reduceByKey groupByKey groupBy aggregateByKey combineByKey foldByKey cogroup
      sortBy sortByKey partitionBy join leftOuterJoin rightOuterJoin fullOuterJoin union $plus$plus
      intersection subtract subtractByKey cartesian sample""",
    """collect collectAsMap count countByKey countByValue first take takeOrdered top reduce fold
      aggregate foreach foreachPartition isEmpty lookup min max sum mean stats saveAsTextFile
      saveAsObjectFile"""
  )

  private val Woven: Map[String, Methods] = InSql.flatMap { case (name, methods) =>
    Seq("", "classic/").map(part => s"org/apache/spark/sql/$part$name" -> methods)
  } ++ Seq("RDD", "PairRDDFunctions", "OrderedRDDFunctions", "DoubleRDDFunctions")
    .map(name => s"org/apache/spark/rdd/$name" -> OnRdds) + (Context -> new Methods("", ""))

  private lazy val installed: Unit = {
    val instrumentation: Instrumentation = Attach.instrumentation()
    instrumentation.addTransformer(Transformer, true)
    val loaded = instrumentation.getAllLoadedClasses.filter { one =>
      one.getName.startsWith("org.apache.spark.") && Woven.contains(one.getName.replace('.', '/'))
    }
    if (loaded.nonEmpty) instrumentation.retransformClasses(loaded: _*)
  }

  /** Once in a JVM. With no log open, a woven method only reads a flag. */
  def install(): Unit = Journal.quietly(installed)

  private object Transformer extends ClassFileTransformer {
    private val classes = new java.util.HashMap[String, Methods]
    private val sparks = classOf[SparkContext].getClassLoader
    Woven.foreach { case (name, methods) => classes.put(name, methods) }

    override def transform(
        loader: ClassLoader,
        name: String,
        redefined: Class[_],
        domain: ProtectionDomain,
        bytes: Array[Byte]
    ): Array[Byte] =
      if ((loader ne sparks) || !classes.containsKey(name)) null else woven(name, bytes)
  }

  private def woven(owner: String, bytes: Array[Byte]): Array[Byte] = {
    // Spark would fail on its first call of a class that it cannot see.
    Class.forName(Hooks.replace('/', '.'), false, classOf[SparkContext].getClassLoader)
    val methods = Woven(owner)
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
        if ((access & (ACC_STATIC | ACC_PRIVATE)) != 0) plain
        else if (owner == Context && method == "stop" && descriptor == "()V") stopping(plain)
        else if (methods.actions(method)) returning(plain)(tell(plain, "acted"))
        else if (methods.steps(method) && descriptor.endsWith(";"))
          returning(plain)(tellOfStep(plain, method, descriptor))
        else plain
      }
    }
    reader.accept(editor, 0)
    writer.toByteArray
  }

  private def tell(code: MethodVisitor, hook: String): Unit = {
    code.visitVarInsn(ALOAD, 0)
    code.visitMethodInsn(INVOKESTATIC, Hooks, hook, s"($Obj)V", false)
  }

  /** An `Int` is boxed. Other primitives are passed as null, since no hint reads them. */
  private def tellOfStep(code: MethodVisitor, method: String, descriptor: String): Unit = {
    val types = Type.getArgumentTypes(descriptor)
    val slots = types.scanLeft(1)(_ + _.getSize)
    code.visitInsn(DUP)
    code.visitVarInsn(ALOAD, 0)
    code.visitLdcInsn(method)
    code.visitIntInsn(BIPUSH, types.length)
    code.visitTypeInsn(ANEWARRAY, "java/lang/Object")
    for (at <- types.indices if types(at) == Type.INT_TYPE || types(at).getSort >= Type.ARRAY) {
      code.visitInsn(DUP)
      code.visitIntInsn(BIPUSH, at)
      code.visitVarInsn(types(at).getOpcode(ILOAD), slots(at))
      if (types(at) == Type.INT_TYPE)
        code.visitMethodInsn(
          INVOKESTATIC,
          "java/lang/Integer",
          "valueOf",
          "(I)Ljava/lang/Integer;",
          false
        )
      code.visitInsn(AASTORE)
    }
    code.visitMethodInsn(
      INVOKESTATIC,
      Hooks,
      "transformed",
      s"($Obj${Obj}Ljava/lang/String;[$Obj)V",
      false
    )
  }

  private def returning(plain: MethodVisitor)(before: => Unit) = new MethodVisitor(ASM9, plain) {
    override def visitInsn(opcode: Int): Unit = {
      if (opcode >= IRETURN && opcode <= RETURN) before
      super.visitInsn(opcode)
    }
  }

  private def stopping(plain: MethodVisitor) = new MethodVisitor(ASM9, plain) {
    override def visitCode(): Unit = {
      super.visitCode()
      tell(plain, "stopping")
    }
  }
}
