package org.apache.spark.sql.dtc

import java.util.{Collections, WeakHashMap}

import org.apache.spark.sql.{SparkSessionExtensions, SparkSessionExtensionsProvider}
import org.apache.spark.sql.catalyst.plans.logical.{DeserializeToObject, LogicalPlan}
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.dtc.blocks.BlockWatch
import org.apache.spark.sql.dtc.compat.{QueryRdds, SparkSession}
import org.apache.spark.sql.dtc.inject.Injector
import org.apache.spark.sql.dtc.keys.CachedPlans
import org.apache.spark.sql.dtc.marks.{DeferredQuery, PlanMarks}

import sparkdtc.internal.{Fields, OwnJobs}

/** Sees every analyzed plan just before Spark looks for cached data and optimises it. */
private final class PlanHook(session: SparkSession) extends Rule[LogicalPlan] {
  def apply(plan: LogicalPlan): LogicalPlan = Scope.of(session) match {
    case Some(scope)
        if Probe.problem.isEmpty && !plan.isStreaming && !PlanHook.suspended.get &&
          !OwnJobs.isHousekeeping(scope.sc) =>
      BlockWatch.sawPlan(plan)
      Planning.current() match {
        case Planning.Action        => forAction(scope, plan)
        case Planning.CacheContents => forCache(scope, plan)
        case Planning.CacheKey =>
          CachedPlans.noteCaching(session, plan)
          PlanMarks.plannedWithoutAction(plan)
          plan
        case Planning.Inspection =>
          PlanMarks.plannedWithoutAction(plan)
          plan
      }
    case _ => plan
  }

  private def forAction(scope: Scope, plan: LogicalPlan): LogicalPlan = {
    Some(plan).collect { case toRdd: DeserializeToObject => QueryRdds.expect(session, toRdd) }
    if (PlanMarks.holdsMarks(plan)) {
      val isCollected = !OwnJobs.isComputing(scope.sc) && !Planning.isForRdd
      PlanMarks.resolve(scope, session, plan, isCollected)
    } else Injector.atQuery(scope, session, plan)
  }

  private def forCache(scope: Scope, plan: LogicalPlan): LogicalPlan =
    if (!PlanMarks.holdsMarks(plan)) plan
    else {
      val unmarked = session.sessionState.executePlan(plan)
      PlanHook.suspended.set(true)
      try unmarked.executedPlan
      finally PlanHook.suspended.set(false)
      DeferredQuery.leaf(scope, session, plan, unmarked)
    }
}

private object PlanHook {
  private val suspended = ThreadLocal.withInitial[Boolean](() => false)
  private val extended = Collections.synchronizedMap(new WeakHashMap[SparkSessionExtensions, Unit])

  /** For the sessions that these extensions go on to build, copies included. */
  def extend(extensions: SparkSessionExtensions): Unit = extended.synchronized {
    if (!extended.containsKey(extensions)) {
      extended.put(extensions, ())
      extensions.injectPlanNormalizationRule(session =>
        new PlanHook(session.asInstanceOf[SparkSession])
      )
      // A block may use a query for its schema alone, and such a query is never planned.
      extensions.injectCheckRule(_ => BlockWatch.sawPlan)
    }
  }

  /** For a session that was built before the shim was loaded. */
  def install(session: SparkSession): Unit = extended.synchronized {
    val state = session.sessionState
    extend(session.extensions)
    if (!state.planNormalizationRules.exists(_.isInstanceOf[PlanHook])) {
      Fields.set(
        state,
        "planNormalizationRules",
        state.planNormalizationRules :+ new PlanHook(session)
      )
    }
  }
}

/** Found by Spark's service loader, so no setting of the user's can displace it. */
final class CheckpointExtensions extends SparkSessionExtensionsProvider {
  def apply(extensions: SparkSessionExtensions): Unit =
    if (Probe.mismatch.isEmpty) PlanHook.extend(extensions)
}
