package org.apache.spark.sql.dtc.flaky

import java.lang.instrument.ClassFileTransformer
import java.security.ProtectionDomain

import scala.collection.mutable

import org.apache.spark.sql.dtc.runner.Rewrite
import org.apache.xbean.asm9.{MethodVisitor, Type}
import org.apache.xbean.asm9.Opcodes._

import sparkdtc.internal.runner.Variation

/** Makes Spark ask `Hooks` and `SqlHooks` wherever a variation steps in. A setting would not do: the
  * project's own would beat it, and most need a new context. The runner's agent installs this.
  */
final class Weaver extends ClassFileTransformer {
  import Weaver._

  // Java's own set, since `transform` also runs while Scala's collections are being loaded.
  private val owners = new java.util.HashSet[String]
  Weaves.foreach(weave => owners.add(weave.owner))

  override def transform(
      loader: ClassLoader,
      name: String,
      redefined: Class[_],
      domain: ProtectionDomain,
      bytes: Array[Byte]
  ): Array[Byte] =
    if ((loader ne getClass.getClassLoader) || !owners.contains(name)) null
    else
      try woven(bytes, Weaves.filter(_.owner == name))
      catch {
        case thrown: Throwable =>
          Variation.fault(s"the harness cannot step into this Spark's $name: $thrown")
          null
      }
}

private object Weaver {
  private val Obj = Type.getObjectType("java/lang/Object")
  private val Spark = "org/apache/spark/"

  /** A call of `hook` with the variables in `slots`, where 0 is `this`. */
  private sealed abstract class Call(val hook: String, val slots: Seq[Int])

  /** As the method starts. */
  private final class Tell(hook: String, slots: Int*) extends Call(hook, slots)

  /** As it starts. The hook's result replaces the last of the variables. */
  private final class Swap(hook: String, slots: Int*) extends Call(hook, slots)

  /** As it returns. If it has a result, the hook gets that first, and replaces it. */
  private final class After(hook: String, slots: Int*) extends Call(hook, slots)

  private final class Weave(val owner: String, val methods: String, val call: Call)

  private def in(owner: String, methods: String)(calls: Call*): Seq[Weave] =
    calls.map(new Weave(Spark + owner, methods, _))

  private val Weaves: Seq[Weave] = Seq(
    Seq(new Weave("sparkdtc/internal/Settings$", "read", new After("Hooks.checkpoints"))),
    in("SparkContext", "defaultParallelism")(new After("Hooks.parallelism")),
    in("SparkContext", "defaultMinPartitions")(new After("Hooks.leastPartitions")),
    in("rdd/RDD", "reduce|fold|aggregate|treeReduce|treeAggregate")(new Swap("Hooks.combined", 0)),
    in("ShuffleDependency", "<init>")(new Swap("Hooks.shuffled", 3, 1)),
    in("util/AccumulatorV2", "register")(new After("Hooks.registered", 0)),
    in("scheduler/DAGScheduler", "submitJob")(new Tell("Hooks.submitting", 1, 2, 6)),
    in("scheduler/TaskSchedulerImpl", "createTaskSetManager")(new Swap("Hooks.attempts", 2)),
    Seq("ResultTask", "ShuffleMapTask").flatMap { task =>
      in(s"scheduler/$task", "runTask")(new Tell("Hooks.taskStarts"), new After("Hooks.taskEnds"))
    },
    in("scheduler/OutputCommitCoordinator", "canCommit")(new Tell("Hooks.committing")),
    in("storage/BlockManager", "doPutIterator")(new Tell("Hooks.storing", 1)),
    in("sql/internal/SQLConf", "setConfWithCheck")(new Swap("SqlHooks.setting", 1, 2)),
    in("sql/internal/SQLConf", "unsetConf|clear")(new After("SqlHooks.unset", 0)),
    in("sql/internal/SQLConf$", "mergeSparkConf")(new After("SqlHooks.newSession", 1)),
    in("sql/catalyst/rules/RuleExecutor", "executeAndTrack")(
      new Swap("SqlHooks.optimizing", 0, 1),
      new After("SqlHooks.optimized", 0)
    ),
    in("sql/execution/SparkPlanner", "strategies")(new After("SqlHooks.strategies"))
  ).flatten

  private def woven(bytes: Array[Byte], weaves: Seq[Weave]): Array[Byte] = {
    val unused = mutable.Set.empty[Weave] ++ weaves
    val edited = Rewrite.methods(bytes) { method =>
      val isForwarder = (method.access & (ACC_STATIC | ACC_BRIDGE)) != 0
      val wanted = weaves.filter(one => !isForwarder && method.name.matches(one.methods))
      unused --= wanted
      wanted.foldLeft(method.code)(new Caller(_, _, method.descriptor))
    }
    unused.headOption.foreach(weave => throw new NoSuchMethodException(weave.methods))
    edited
  }

  /** No slot that a hook reads comes after a long or a double, so slots count parameters. */
  private final class Caller(code: MethodVisitor, weave: Weave, descriptor: String)
      extends MethodVisitor(ASM9, code) {
    private val call = weave.call
    private val variables = Type.getObjectType(weave.owner) +: Type.getArgumentTypes(descriptor)
    private val result = Type.getReturnType(descriptor)

    override def visitCode(): Unit = {
      super.visitCode()
      call match {
        case _: Tell => invoke(Nil, Type.VOID_TYPE)
        case _: Swap =>
          val swapped = variables(call.slots.last)
          invoke(Nil, swapped)
          code.visitVarInsn(swapped.getOpcode(ISTORE), call.slots.last)
        case _: After => ()
      }
    }

    override def visitInsn(opcode: Int): Unit = {
      if (call.isInstanceOf[After] && opcode >= IRETURN && opcode <= RETURN)
        invoke(Seq(result).filter(_ != Type.VOID_TYPE), result)
      super.visitInsn(opcode)
    }

    private def invoke(onStack: Seq[Type], gives: Type): Unit = {
      val (owner, hook) = call.hook.span(_ != '.')
      val parameters = (onStack ++ call.slots.map(variables(_))).map(erased)
      call.slots.foreach(slot => code.visitVarInsn(variables(slot).getOpcode(ILOAD), slot))
      val signature = Type.getMethodDescriptor(erased(gives), parameters: _*)
      code.visitMethodInsn(
        INVOKESTATIC,
        s"${Spark}sql/dtc/flaky/$owner",
        hook.tail,
        signature,
        false
      )
      if (gives.getSort == Type.OBJECT) code.visitTypeInsn(CHECKCAST, gives.getInternalName)
    }

    private def erased(kind: Type): Type = if (kind.getSort == Type.OBJECT) Obj else kind
  }
}
