package org.apache.spark.sql.dtc.keys

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.trees.TreeNodeTag
import org.apache.spark.sql.dtc.compat.SparkSession
import org.apache.spark.sql.execution.CachedData
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, LogicalRelation}

import sparkdtc.internal.Fields

/** Spark answers any equal plan from `cache()`, even after its files or settings have changed. Rows
  * that came that way must not be stored under the key of today's files and settings.
  */
object CachedPlans {
  private val settingsTag = TreeNodeTag[Seq[Fact]]("sparkdtc.settingsWhenCached")

  def noteCaching(session: SparkSession, plan: LogicalPlan): Unit =
    if (find(session, plan).isEmpty) plan.setTagValue(settingsTag, Environment.sql(session))

  /** Spark's own look-up would normalise the plan first, and so call the shim's rule again. */
  def find(session: SparkSession, plan: LogicalPlan): Option[CachedData] =
    entries(session).find(entry => plan.sameResult(entry.plan))

  /** The cached plans whose rows came from files. */
  def overFiles(session: SparkSession): Seq[LogicalPlan] =
    entries(session).map(_.plan).filter(files(_).nonEmpty)

  private def entries(session: SparkSession): Seq[CachedData] =
    Fields.get[Seq[CachedData]](session.sharedState.cacheManager, "cachedData")

  def check(
      walk: KeyWalk,
      session: SparkSession,
      plan: LogicalPlan,
      trace: Trace,
      step: String
  ): Unit = find(session, plan).foreach { entry =>
    val what = s"the cached result of $step"
    if (!entry.plan.getTagValue(settingsTag).exists(sameSettings(_, Environment.sql(session)))) {
      walk.leftover(what, "a SQL setting may have changed since")
    }
    if (files(entry.plan) != files(plan)) walk.leftover(what, "its list of files has changed since")
    val blocks = Fields.get[RDD[_]](entry.cachedRepresentation.cacheBuilder, "_cachedColumnBuffers")
    Option(blocks).flatMap(rdd => Lineage.all(rdd).flatMap(FirstUse.of).minOption).foreach {
      walk.reuses(trace, what, _)
    }
  }

  /** Spark builds a cache in a copy of the session that has these two switched off. */
  private def sameSettings(a: Seq[Fact], b: Seq[Fact]): Boolean =
    (a.diff(b) ++ b.diff(a)).forall { fact =>
      fact.name.contains("autoBucketedScan") || fact.name.contains("applyFinalStageShuffle")
    }

  private def files(plan: LogicalPlan): Seq[Set[String]] = plan.collectWithSubqueries {
    case scan: LogicalRelation if scan.relation.isInstanceOf[HadoopFsRelation] =>
      scan.relation.asInstanceOf[HadoopFsRelation].inputFiles.toSet
  }
}
