package org.apache.spark.sql.dtc.runner

import sparkdtc.internal.runner.{Channel, Classes, Contexts, Turn}

/** The runner's view of Spark. */
final class SparkContexts extends Contexts {
  import SparkContexts._

  def watch(steers: Boolean): Unit = {
    Masters.remember()
    RunPlugin.watch()
    if (steers && Classes.find("org.apache.spark.sql.dtc.runner.Patches").isEmpty)
      Channel.warn(unwatched("it is older than 3.2"))
  }

  def begin(jar: Option[String]): Unit = {
    Masters.remember()
    CodePlugin.stage(jar)
  }

  def release(): Option[String] = Steering.endRun()

  def enter(turn: Turn): Unit = if (isPatched) Steering.enter(turn)

  def leaks(): Seq[String] = Classes
    .call("org.apache.spark.sql.dtc.runner.Leaks", "describe")
    .fold(Seq.empty[String])(_.asInstanceOf[Seq[String]])

  def settle(): Unit = RunPlugin.settle()

  def excuse(trace: String): Option[String] = Steering.excuse(trace)
}

private object SparkContexts {

  /** The agent has made every new context pass through `Steering`. */
  @volatile var isPatched = false

  def unwatched(why: String): String =
    s"This Spark's session builder cannot be watched ($why). Suites share a live context " +
      "whatever start-up settings they ask for, and KeepMaster has no effect."
}
