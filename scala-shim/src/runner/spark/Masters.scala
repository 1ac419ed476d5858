package org.apache.spark.sql.dtc.runner

import org.apache.spark.SparkConf

import sparkdtc.internal.runner.{Channel, Contexts}

/** Makes a context that is about to start a part of this run. */
private[runner] object Masters {
  private val Keep = "spark.dtc.keepMaster"
  private val Lists = Seq("spark.plugins.defaultList", "spark.jars")

  @volatile private[runner] var submitted = Map.empty[String, String]

  /** Call it before any test runs, because tests clear and change Spark's system properties. */
  def remember(): Unit = submitted = new SparkConf().getAll.toMap

  /** A copy of `asked` with what was submitted, even if `asked` was made to leave that out. */
  def completed(asked: SparkConf, keepsMaster: Boolean): SparkConf = {
    val conf = asked.clone
    submitted.foreach { case (key, value) => conf.setIfMissing(key, value) }
    for (key <- Lists; ours <- submitted.get(key) if ours.nonEmpty)
      conf.set(key, (ours.split(',') ++ conf.get(key).split(',')).distinct.mkString(","))
    // An executor needs these classes before any plugin of ours has run.
    for (jar <- CodePlugin.jar if Carrying.namesProject(conf))
      conf.set(
        "spark.jars",
        (jar.toUri.toString +: conf.getOption("spark.jars").toSeq).mkString(",")
      )
    if (keepsMaster) {
      conf.set(Keep, "true")
      if (conf.getOption("spark.master") == Contexts.forcedMaster) conf.setMaster("local[*]")
    } else if (force(conf)) {
      // A suite written for a laptop often listens on loopback, where no executor can reach it.
      for (key <- Seq("spark.driver.host", "spark.driver.bindAddress"))
        submitted.get(key).fold(conf.remove(key))(conf.set(key, _))
    }
    conf
  }

  /** Puts the run's cluster in place of the master that `conf` has. Says whether it had to. */
  def force(conf: SparkConf): Boolean = {
    val wanted = conf.get("spark.master", "")
    val forced = Contexts.forcedMaster.filter(_ != wanted && !conf.getBoolean(Keep, false))
    forced.foreach { master =>
      sayOverridden(wanted)
      conf.setMaster(master)
    }
    forced.isDefined
  }

  def sayOverridden(wanted: String): Unit = if (Contexts.forcedMaster.exists(_ != wanted))
    Channel.emit("master-overridden", "wanted" -> wanted, "site" -> Callers.site())
}
