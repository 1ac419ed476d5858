package org.apache.spark.sql.dtc.steps

import java.util.IdentityHashMap

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.aggregate._
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.keys.{KeyWalk, Lineage, PlanDoubts, Relations}
import org.apache.spark.sql.dtc.marks.{PlanMarks, PlanSubject, RddSubject, Subject}

import sparkdtc.internal.MarkOptions
import sparkdtc.internal.key.Doubt

/** Whether work may run a second time, and whether it then gives the same rows. The user's own
  * functions are judged by the checkpoint engine, which has to ask the same of them.
  */
private final class Hazards(pass: SidePass) {
  private val judged = new IdentityHashMap[AnyRef, Seq[Doubt]]

  private val mutable = new IdentityHashMap[RDD[_], Option[String]]
  private val unchanged = new IdentityHashMap[LogicalPlan, Unit]

  /** Steps come in the order of their calls, so what holds for the first holds for the rest. */
  def requireUnchanged(leaf: LogicalPlan, sinceMs: Long): Unit = if (!unchanged.containsKey(leaf)) {
    Inputs.requireUnchanged(leaf, sinceMs)
    unchanged.put(leaf, ())
  }

  def requireHarmless(nodes: Seq[LogicalPlan]): Unit = {
    if (nodes.exists(_.isStreaming)) throw new Unmeasured("A stream has no one count.")
    if (nodes.exists(isUnresolvedMark))
      throw new Unmeasured("No action ran the checkpoint that this step reads.")
    refuseEffects(nodes.flatMap(ofCode))
    nodes.flatMap(Inputs.rddOf).foreach(refuseMutableCaches)
  }

  def requireHarmless(rdd: RDD[_]): Unit = {
    refuseEffects(ofCode(rdd))
    refuseMutableCaches(rdd)
  }

  def varies(rdd: RDD[_]): Option[String] = ofCode(rdd).headOption.map(cause)

  /** Why a second run of these nodes may give other rows. */
  def varies(nodes: Seq[LogicalPlan]): Option[String] = nodes.view.flatMap { node =>
    val expressions = node.expressions.flatMap(_.collect { case one => one })
    val random = expressions.reverse.find(!_.deterministic).map(_.prettyName)
    (random ++ Some("sample").filter(_ => node.isInstanceOf[Sample]))
      .map(name => s"$name is not deterministic") ++
      expressions.flatMap(PlanDoubts.of).filter(_.kind == Doubt.Volatile).map(cause) ++
      Some("a function of whole partitions may get other ones").filter(_ =>
        Hazards.takesPartitions(node)
      ) ++
      ofCode(node).map(cause) ++ ofSource(node)
  }.headOption

  /** Why steps after these nodes may see other rows, although the nodes' own counts hold. */
  def picksByOrder(nodes: Seq[LogicalPlan]): Option[String] = nodes.view.flatMap {
    case _: GlobalLimit | _: Tail | _: Offset => Some("an earlier limit may keep other rows")
    case distinct: Deduplicate if distinct.keys.size < distinct.output.size =>
      Some("an earlier dropDuplicates may keep another row of a key")
    case node =>
      Hazards.byOrder(node).map(name => s"an earlier $name can depend on the order of rows")
  }.headOption

  /** A cache hands out its very objects, so a function that changes one would do so twice. The
    * earliest cache is looked at first, as looking at a later one may run such a function.
    */
  private def refuseMutableCaches(rdd: RDD[_]): Unit =
    for (
      cached <- Lineage.all(rdd).sortBy(_.id)
      if (cached ne rdd) && cached.getStorageLevel.deserialized
    ) {
      if (!mutable.containsKey(cached))
        mutable.put(
          cached,
          pass.sc.runJob(cached.asInstanceOf[RDD[Any]], Mutability).find(_.nonEmpty)
        )
      mutable.get(cached).foreach { name =>
        throw new Unmeasured(
          s"Not run again, as that could change a cached $name. With MEMORY_ONLY_SER it is counted."
        )
      }
    }

  private def isUnresolvedMark(node: LogicalPlan): Boolean =
    PlanMarks.explicit(node).exists(_.isUntouched)

  private def ofSource(node: LogicalPlan): Option[String] =
    if (node.children.nonEmpty || Inputs.rddOf(node).nonEmpty) None
    else if (Relations.parsesOnlyWhatIsUsed(node))
      Some("which records are malformed depends on the columns that a query reads")
    else if (Inputs.filesOf(node).nonEmpty) None
    else PlanDoubts.of(node).map(_ => "its source may have changed")

  private def refuseEffects(doubts: Seq[Doubt]): Unit =
    doubts.find(doubt => doubt.kind == Doubt.Effect || doubt.kind == Doubt.External).foreach {
      doubt =>
        throw new Unmeasured(s"Not run again, as that could change something: ${cause(doubt)}.")
    }

  /** Without the engine's advice, which is about checkpoints. */
  private def cause(doubt: Doubt): String =
    doubt.reason.split("\\. [A-Z]|, which a (hit|key) ")(0).stripSuffix(".")

  private def ofCode(rdd: RDD[_]): Seq[Doubt] = ask(rdd)(RddSubject(_, rdd, None))

  private def ofCode(node: LogicalPlan): Seq[Doubt] = Inputs.rddOf(node).map(ofCode).getOrElse {
    if (!Hazards.hasCode(node)) Nil
    else
      ask(node) { scope =>
        val alone = node.withNewChildren(node.children.map(child => LocalRelation(child.output)))
        new PlanSubject(scope, pass.session, alone)
      }
  }

  private def ask(work: AnyRef)(subject: Scope => Subject): Seq[Doubt] =
    Option(judged.get(work)).getOrElse {
      val scope = Scope.of(pass.session).get
      val walk = new KeyWalk(scope, MarkOptions("step log", None, hashInput = false))
      val doubts = subject(scope).key(walk).doubts
      judged.put(work, doubts)
      doubts
    }
}

private object Hazards {

  /** Whether the engine may be asked about the plan or a part of it. */
  def mayAsk(plan: LogicalPlan): Boolean = {
    val seen = new IdentityHashMap[LogicalPlan, LogicalPlan]
    def from(node: LogicalPlan): Boolean = seen.put(node, node) == null &&
      (Inputs.rddOf(node).nonEmpty || hasCode(node) || (node.children ++ node.subqueries).exists(
        from
      ))
    from(plan)
  }

  private def hasCode(node: LogicalPlan): Boolean =
    node.isInstanceOf[ObjectConsumer] || node.isInstanceOf[ScriptTransformation] ||
      node.productIterator.exists(isFunction) || node.expressions.exists(_.exists {
        case _: UserDefinedExpression | _: PythonFuncExpression | _: CallMethodViaReflection => true
        case _ => false
      })

  private def isFunction(part: Any): Boolean = part match {
    case _: Iterable[_] | _: org.apache.spark.sql.types.DataType               => false
    case _: Function1[_, _] | _: Function2[_, _, _] | _: Function3[_, _, _, _] => true
    case _: org.apache.spark.api.java.function.FilterFunction[_]               => true
    case _                                                                     => false
  }

  /** The functions of a node whose values depend on the order in which tied rows come. */
  def byOrder(node: LogicalPlan): Seq[String] = node.expressions.flatMap(_.collect {
    case one @ (_: First | _: Last | _: AnyValue | _: Collect[_] | _: MaxBy | _: MinBy | _: Mode) =>
      one.prettyName
    case one @ (_: RowNumberLike | _: OffsetWindowFunction) => one.prettyName
    case WindowExpression(_: AggregateExpression, window)
        if isSomeRows(window.frameSpecification) =>
      "window of rows"
  })

  private def isSomeRows(frame: WindowFrame): Boolean = frame match {
    case rows: SpecifiedWindowFrame => rows.frameType == RowFrame && !rows.isUnbounded
    case _                          => false
  }

  def takesPartitions(node: LogicalPlan): Boolean =
    node.nodeName.matches("MapPartitions|(Python)?MapIn(Pandas|Arrow)") && !Tags.isByRow(node)
}
