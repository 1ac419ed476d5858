package org.apache.spark.sql.dtc

import java.util.Properties
import java.util.concurrent.atomic.AtomicBoolean

import org.apache.spark.{SPARK_VERSION, SparkContext}
import org.apache.spark.sql.dtc.marks.Report

import sparkdtc.internal.{Events, Fields, MarkOptions, Mode, PerRun, Settings}

/** Tells whether the engine can work with the Spark and the JVM that it finds itself in.
  *
  * It must load anywhere, so it names Spark's internals only in strings.
  */
object Probe {
  private val OldestJava = 17
  private val hasWarned = PerRun(new AtomicBoolean)(_.set(false))

  /** The private fields that the engine reads or replaces. */
  private val Needed = Seq(
    "scheduler.DAGScheduler" -> "eventProcessLoop",
    "SparkContext" -> "nextRddId",
    "rdd.RDD" -> "partitions_",
    "sql.internal.SessionState" -> "planNormalizationRules",
    "sql.execution.CacheManager" -> "cachedData",
    "sql.execution.columnar.CachedRDDBuilder" -> "_cachedColumnBuffers"
  )

  private val builtFor: Properties = {
    val facts = new Properties
    Option(getClass.getResourceAsStream("/sparkdtc/sparkdtc.properties")).foreach { stream =>
      try facts.load(stream)
      finally stream.close()
    }
    facts
  }

  /** Why no class of the engine may be touched, if so. It costs nothing to ask. */
  val mismatch: Option[String] = {
    val (spark, java) =
      (builtFor.getProperty("spark"), System.getProperty("java.specification.version"))
    if (java.startsWith("1.") || java.toInt < OldestJava) {
      Some(s"checkpoints need Java $OldestJava or later, and this is Java $java.")
    } else {
      Option(spark).filter(line(_) != line(SPARK_VERSION)).map { built =>
        s"this sparkdtc jar is for Spark ${line(built)}, and this is Spark $SPARK_VERSION. " +
          s"Use the jar for Spark ${line(SPARK_VERSION)}."
      }
    }
  }

  /** Why checkpoints cannot work here, if they cannot. Ask only once a store is configured. */
  lazy val problem: Option[String] = mismatch.orElse {
    try {
      for ((owner, field) <- Needed) {
        Fields.find(
          Class.forName(s"org.apache.spark.$owner", false, getClass.getClassLoader),
          field
        )
      }
      if (Option(builtFor.getProperty("spark")).exists(_ != SPARK_VERSION)) Links.check()
      None
    } catch {
      case failure @ (_: ReflectiveOperationException | _: LinkageError) =>
        Some(unexpected(failure.toString))
    }
  }

  /** `problem` for Python, which takes no `Option`. */
  def problemOrNull(): String = problem.orNull

  /** Whether a mark may go on to the engine. If not, and a store is configured, it is a bypass. */
  def admits(options: MarkOptions): Boolean = mismatch.forall { reason =>
    val conf = SparkContext.getActive.map(_.getConf)
    val settings = Settings.read(name => conf.fold(sys.props.get(name))(_.getOption(name)))
    settings.foreach(found => turnAway(options, found.mode, reason))
    false
  }

  private[dtc] def turnAway(options: MarkOptions, mode: Mode, reason: String): Unit = {
    warn(reason)
    new Report(options, mode, injected = false).bypass(reason)
  }

  private[dtc] def warn(reason: String): Unit =
    if (!hasWarned.getAndSet(true)) Events.warn(s"Running without checkpoints: $reason")

  private[dtc] def unexpected(detail: String): String =
    s"the internals of Spark $SPARK_VERSION are not as this release expects ($detail)."

  private def line(version: String): String = version.split('.').take(2).mkString(".")
}
