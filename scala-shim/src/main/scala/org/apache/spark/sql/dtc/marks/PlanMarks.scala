package org.apache.spark.sql.dtc.marks

import java.lang.ref.WeakReference

import org.apache.spark.sql.catalyst.expressions.SubqueryExpression
import org.apache.spark.sql.catalyst.optimizer.EliminateResolvedHint
import org.apache.spark.sql.catalyst.plans.logical.{
  Command,
  LogicalPlan,
  ResolvedHint,
  V2WriteCommand
}
import org.apache.spark.sql.catalyst.trees.TreeNodeTag
import org.apache.spark.sql.catalyst.trees.TreePattern.PLAN_EXPRESSION
import org.apache.spark.sql.dtc.{Hooks, Scope}
import org.apache.spark.sql.dtc.compat.{Dataset, SparkSession}
import org.apache.spark.sql.dtc.keys.CachedPlans
import org.apache.spark.sql.execution.{CachedData, QueryExecution}
import org.apache.spark.sql.execution.command.DataWritingCommand

import sparkdtc.internal.{Fields, MarkOptions, Settings}
import sparkdtc.internal.store.Entry

/** Marks on Datasets.
  *
  * A mark is a tag on the root of a private copy of the Dataset's plan. Spark carries tags through
  * analysis and ignores them, so `explain`, `cache`, views and self-joins see the plan they always
  * saw. The key is made from whatever lies under the tag when an action plans it, so an analyzer
  * rule that changes that subtree (to add `_metadata`, say) changes the key with it.
  */
object PlanMarks {
  private val markTag = TreeNodeTag[Mark]("sparkdtc.mark")
  private val ownerTag = TreeNodeTag[WeakReference[Dataset[_]]]("sparkdtc.owner")

  def mark(dataset: org.apache.spark.sql.Dataset[_], options: MarkOptions): Unit = dataset match {
    case classic: Dataset[_] =>
      val active = Scope.of(classic.sparkSession)
      active.filter(Hooks.ready(_, options, watchesSql = true)).foreach { scope =>
        val plan = classic.logicalPlan
        if (plan.isStreaming || !plan.resolved) {
          new Attempt(scope, options).bypass("a stream or a subquery has no one result to store.")
        } else {
          val copy = withMark(plan, new Mark(options))
          copy.setTagValue(ownerTag, new WeakReference[Dataset[_]](classic))
          Fields.set(classic, "logicalPlan", copy)
          replan(classic)
        }
      }
    // A client of Spark Connect has no context, so its settings are the JVM's.
    case _ =>
      Settings.read(sys.props.get).foreach { settings =>
        new Report(options, settings.mode, injected = false).bypass(Report.OverConnect)
      }
  }

  def withMark(plan: LogicalPlan, mark: Mark): LogicalPlan = {
    val copy = plan.clone()
    copy.setTagValue(markTag, mark)
    copy
  }

  def explicit(plan: LogicalPlan): Option[Mark] = plan.getTagValue(markTag).filterNot(_.injected)

  def holdsMarks(plan: LogicalPlan): Boolean =
    plan.collectWithSubqueries { case node if node.getTagValue(markTag).nonEmpty => () }.nonEmpty

  /** A Dataset keeps the plan that `explain` made, marks unresolved. Its next action needs another. */
  def plannedWithoutAction(plan: LogicalPlan): Unit =
    plan.getTagValue(ownerTag).foreach(owner => Option[Dataset[_]](owner.get).foreach(replan))

  /** Replaces each outermost mark that resolves with its stored rows.
    *
    * @param isCollected
    *   whether the driver will fetch the plan's rows, rather than run it as an RDD
    * @param cacheBeingFilled
    *   the execution of `plan` itself, when it is about to fill the cache entry that matches it
    */
  def resolve(
      scope: Scope,
      session: SparkSession,
      plan: LogicalPlan,
      isCollected: Boolean,
      cacheBeingFilled: Option[QueryExecution] = None
  ): LogicalPlan = {
    def visit(node: LogicalPlan, later: LaterSteps): LogicalPlan = {
      val filling = cacheBeingFilled.filter(_ => node.sameResult(plan))
      val cached = if (filling.nonEmpty) None else CachedPlans.find(session, node)
      val mark = node.getTagValue(markTag).filterNot(_.isResolving)
      val subject = new PlanSubject(scope, session, node, filling)
      def inputs: LogicalPlan = if (cached.nonEmpty) node else below(node, later)
      mark match {
        case None                                        => inputs
        case Some(_) if cached.exists(isFilledFromMarks) => node
        case Some(found) =>
          later
            .objection(node)
            .fold(Resolver.resolve(found, subject))(Resolver.bypass(found, subject, _))
            .fold(inputs)(restored(found, subject, _))
      }
    }

    def below(node: LogicalPlan, later: LaterSteps): LogicalPlan = node match {
      // Other commands name their children as targets, which must stay what they are.
      case _: Command if !isWrite(node) => node
      case _ =>
        val steps = later.including(node, isCollected && (node eq plan))
        node
          .mapChildren(visit(_, steps))
          .transformExpressionsWithPruning(_.containsPattern(PLAN_EXPRESSION)) {
            case subquery: SubqueryExpression =>
              subquery.withNewPlan(visit(subquery.plan, LaterSteps(mayPrune = true)))
          }
    }

    visit(plan, LaterSteps())
  }

  def isWrite(plan: LogicalPlan): Boolean =
    plan.isInstanceOf[DataWritingCommand] || plan.isInstanceOf[V2WriteCommand]

  def restored(mark: Mark, subject: PlanSubject, entry: Entry): LogicalPlan = {
    val original = subject.node
    def rows = PlannedRows(mark, subject, entry)
    val leaf = PlanSubject.restored(subject.scope, subject.session, entry, original.output, rows)
    val (_, hints) = EliminateResolvedHint.extractHintsFromPlan(original)
    hints.foldRight(leaf)((hint, plan) => ResolvedHint(plan, hint))
  }

  private def isFilledFromMarks(entry: CachedData): Boolean =
    entry.plan.getTagValue(markTag).nonEmpty

  private def replan(dataset: Dataset[_]): Unit = {
    val execution = dataset.sparkSession.sessionState.executePlan(dataset.logicalPlan)
    Fields.set(dataset, "queryExecution", execution)
  }
}
