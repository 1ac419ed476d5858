package org.apache.spark.sql.dtc.flaky

import org.apache.spark.SparkContext
import org.apache.spark.sql.catalyst.optimizer.Optimizer
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.internal.SQLConf

import sparkdtc.internal.runner.Variation

/** What the woven classes of Spark SQL call. */
object SqlHooks {

  /** These set what they must have on a session of their own, as a stream does its partitions. */
  private val Insisting = "\\.streaming\\.|\\.delta\\.|\\.dtc\\.|ConfigsOff|SQLConf\\..*clone".r

  /** A reader takes a file's first line for its header. */
  private val Reading = "DataFrameReader|DataSource".r

  def setting(key: AnyRef, value: AnyRef): AnyRef = {
    val variation = Variation.current
    lazy val isFree = !Callers.inSpark().exists(Insisting.findFirstIn(_).isDefined)
    if (variation.watched.contains(key) && isFree) Usual.report(key.toString, value.toString)
    variation.settings.find(one => one._1 == key && isFree).fold(value)(_._2)
  }

  def unset(conf: AnyRef): Unit = {
    val own = conf.asInstanceOf[SQLConf]
    for ((key, value) <- Variation.current.settings if !own.contains(key))
      own.setConfString(key, value)
  }

  def newSession(conf: AnyRef): Unit = {
    unset(conf)
    reportUsual(conf.asInstanceOf[SQLConf])
  }

  def optimizing(rules: AnyRef, plan: AnyRef): AnyRef =
    if (rules.isInstanceOf[Optimizer]) {
      val zone = SQLConf.get.sessionLocalTimeZone
      if (Variation.current.timeZone.exists(_ != zone))
        Variation.hinder(s"the session keeps the zone that the project gives it, $zone")
      reportUsual(SQLConf.get)
      reordered(plan)(_.beforeOptimizer(_))
    } else plan

  def optimized(plan: AnyRef, rules: AnyRef): AnyRef =
    if (rules.isInstanceOf[Optimizer]) reordered(plan)(_.afterOptimizer(_)) else plan

  def strategies(usual: AnyRef): AnyRef = Reordered.Planning +: usual.asInstanceOf[Seq[AnyRef]]

  private def reportUsual(conf: SQLConf): Unit =
    for (key <- Variation.current.watched if key.startsWith("spark.sql."))
      Usual.report(key, conf.getConfString(key))

  private def reordered(plan: AnyRef)(rule: (Reordering, LogicalPlan) => LogicalPlan): AnyRef = {
    val query = plan.asInstanceOf[LogicalPlan]
    val order = Variation.current.rowOrder.filter { _ =>
      if (query.isStreaming) Variation.hinder("a stream's rows keep their order")
      !query.isStreaming && SparkContext.getActive.exists(_.isLocal) &&
      !Callers.inSpark().exists(Reading.findFirstIn(_).isDefined)
    }
    order.fold(query)(one => rule(new Reordering(one), query))
  }
}
