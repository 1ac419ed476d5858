package org.apache.spark.sql.dtc.flaky

/** Tells Spark's own doings from the project's. */
private object Callers {
  private val Passing = Seq("scala.", "org.apache.spark.sql.dtc.flaky.")
  private val Answering = Seq("sparkdtc.internal.Settings", "org.apache.spark.sql.dtc.Scope")

  /** Spark's methods that the running call came through since it left other code, innermost first. */
  def inSpark(): Seq[String] = all().takeWhile(_.startsWith("org.apache.spark."))

  /** Whether it is a step log itself that asks for the engine's settings. */
  def isStepLogAsking: Boolean = all()
    .find(name => !Answering.exists(name.startsWith))
    .exists(_.startsWith("org.apache.spark.sql.dtc.steps."))

  private def all(): Seq[String] = new Throwable().getStackTrace.toSeq
    .map(frame => s"${frame.getClassName}.${frame.getMethodName}")
    .filterNot(name => Passing.exists(name.startsWith))
}
