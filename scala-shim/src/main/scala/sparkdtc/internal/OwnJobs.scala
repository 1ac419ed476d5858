package sparkdtc.internal

import org.apache.spark.SparkContext

/** Tells the shim's jobs from the user's. Local properties follow a query into Spark's threads. */
object OwnJobs {
  private val Description = "spark.job.description"
  private val CallSite = "callSite.short"
  private val Tag = "dtc:"
  private val Computing = "spark.dtc.computing"

  /** Runs housekeeping, whose jobs carry a `dtc:` description in Spark's records. */
  def described[T](sc: SparkContext, what: String)(body: => T): T =
    withProperty(sc, Description, s"$Tag $what")(body)

  /** Runs the user's own work on behalf of a checkpoint. */
  def computing[T](sc: SparkContext, checkpoint: MarkOptions)(body: => T): T =
    withProperty(sc, CallSite, s"checkpoint at ${checkpoint.site.getOrElse(checkpoint.name)}") {
      withProperty(sc, Computing, "true")(body)
    }

  def isHousekeeping(sc: SparkContext): Boolean =
    Option(sc.getLocalProperty(Description)).exists(_.startsWith(Tag))

  def isComputing(sc: SparkContext): Boolean = sc.getLocalProperty(Computing) != null

  private def withProperty[T](sc: SparkContext, name: String, value: String)(body: => T): T = {
    val before = sc.getLocalProperty(name)
    sc.setLocalProperty(name, value)
    try body
    finally sc.setLocalProperty(name, before)
  }
}
