package org.apache.spark.sql.dtc.runner

import sparkdtc.internal.runner.ProjectLoader

/** Reads from the stack who is asking for a context. */
private[runner] object Callers {
  private val Libraries = Seq("scala.", "java.", "jdk.", "sun.", "py4j.", "sparkdtc.")
  // Some projects keep their tests in Spark's packages, to reach what is private there.
  private val Spark =
    "org\\.apache\\.spark\\.(Spark(Context|Conf)|(api|deploy|internal|util|streaming\\.api)\\..*|" +
      "streaming\\.StreamingContext|sql\\.(dtc\\..*|connect\\..*|(classic\\.)?(SparkSession|SQLContext|Dataset)))(\\$.*)?"

  def site(): Option[String] =
    frames().headOption.map(frame => s"${frame.getFileName}:${frame.getLineNumber}")

  /** The class whose once-only initialiser is asking, and so keeps the answer for later suites. */
  def holder(suite: String): Option[String] = frames()
    .find { frame =>
      val (owner, method) = (frame.getClassName, frame.getMethodName)
      val isOfObject = owner.endsWith("$") && (method == "<init>" || method.contains("$lzy"))
      (method == "<clinit>" || isOfObject) && !s"$owner$$".startsWith(s"$suite$$")
    }
    .map(_.getClassName.stripSuffix("$"))

  def isSessionBuilder: Boolean =
    new Throwable().getStackTrace.exists(_.getClassName.endsWith(".SparkSession$Builder"))

  /** Whether the project's code is stopping a context, and not Spark after a fault, nor the runner. */
  def isProjectStopping: Boolean = new Throwable().getStackTrace
    .dropWhile(_.getClassName != "org.apache.spark.SparkContext")
    .takeWhile(!_.getClassName.startsWith("org.apache.spark.sql.dtc."))
    .exists(_.getClassLoaderName == ProjectLoader.Name)

  def isGetOrCreate: Boolean = new Throwable().getStackTrace.exists { frame =>
    frame.getClassName == "org.apache.spark.SparkContext$" && frame.getMethodName == "getOrCreate"
  }

  private def frames(): Seq[StackTraceElement] = new Throwable().getStackTrace.toSeq.filter {
    frame =>
      val name = frame.getClassName
      !Libraries.exists(name.startsWith) && !(name.startsWith("org.") && name.matches(Spark))
  }
}
