package org.apache.spark.sql.dtc.flaky

/** Tells Spark's own doings from the project's. */
private object Callers {
  private val Passing = Seq("scala.", "org.apache.spark.sql.dtc.flaky.")

  /** Spark's methods that the running call came through since it left other code, innermost first. */
  def inSpark(): Seq[String] = new Throwable().getStackTrace.toSeq
    .map(frame => s"${frame.getClassName}.${frame.getMethodName}")
    .filterNot(name => Passing.exists(name.startsWith))
    .takeWhile(_.startsWith("org.apache.spark."))
}
