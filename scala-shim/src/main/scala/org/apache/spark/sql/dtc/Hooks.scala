package org.apache.spark.sql.dtc

import org.apache.spark.SparkContext
import org.apache.spark.api.plugin.{DriverPlugin, ExecutorPlugin, PluginContext, SparkPlugin}
import org.apache.spark.sql.dtc.inject.Injector
import org.apache.spark.sql.dtc.marks.{Attempt, Failures, RddMarks}

import sparkdtc.internal.{Events, MarkOptions}

/** Where the shim attaches itself to Spark, and where test runners reach it. */
object Hooks {

  /** Attaches the hooks if need be. If this Spark does not allow that, the mark bypasses. */
  def ready(scope: Scope, options: MarkOptions, watchesSql: Boolean): Boolean =
    try {
      JobHook.install(scope.sc)
      if (watchesSql) scope.session.foreach(PlanHook.install)
      true
    } catch {
      case Failures.Recoverable(failure) =>
        new Attempt(scope, options).refused(unsupported(scope.sc, failure))
        false
    }

  /** Runners call this after each test's body, while its input files are still there. */
  def afterTest(): Unit = {
    RddMarks.resolveEmpty()
    Injector.afterTest()
  }

  private[dtc] def unsupported(sc: SparkContext, failure: Throwable): String =
    s"the internals of Spark ${sc.version} are not as this release expects " +
      s"(${Failures.describe(failure)})."
}

/** Attaches the job hook as a context starts, so that no job goes unseen. */
final class CheckpointPlugin extends SparkPlugin {
  def driverPlugin(): DriverPlugin = new DriverPlugin {
    private var context = Option.empty[SparkContext]

    override def init(sc: SparkContext, plugin: PluginContext): java.util.Map[String, String] = {
      context = Some(sc)
      java.util.Map.of()
    }

    // The scheduler does not exist yet in `init`.
    override def registerMetrics(appId: String, plugin: PluginContext): Unit = context.foreach {
      sc =>
        try JobHook.install(sc)
        catch {
          case Failures.Recoverable(failure) =>
            Events.warn(s"Checkpoints are off: ${Hooks.unsupported(sc, failure)}")
        }
    }
  }

  def executorPlugin(): ExecutorPlugin = null
}
