package org.apache.spark.sql.dtc

import org.apache.spark.SparkContext
import org.apache.spark.api.plugin.{DriverPlugin, ExecutorPlugin, PluginContext, SparkPlugin}
import org.apache.spark.sql.dtc.inject.Injector
import org.apache.spark.sql.dtc.marks.{Failures, RddMarks}

import sparkdtc.internal.{MarkOptions, PerRun}

/** Where the shim attaches itself to Spark, and where test runners reach it. */
object Hooks {

  /** Attaches the hooks if need be. If this Spark does not allow that, the mark bypasses. */
  def ready(scope: Scope, options: MarkOptions, watchesSql: Boolean): Boolean = {
    val problem = attach {
      JobHook.install(scope.sc)
      if (watchesSql) scope.session.foreach(PlanHook.install)
    }
    problem.foreach(Probe.turnAway(options, scope.settings.mode, _))
    problem.isEmpty
  }

  /** Runners call this after each test's body, while its input files are still there. */
  def afterTest(): Unit = if (Probe.mismatch.isEmpty) {
    RddMarks.resolveEmpty()
    Onlooker.current.foreach(_.afterWork())
    Injector.afterTest()
  }

  /** Runners call this when a submitted job's main function has ended. */
  def afterJob(): Unit = Onlooker.current.foreach(_.afterWork())

  /** A warm driver calls this between two runs. */
  def afterRun(): Unit = PerRun.end()

  /** Why the hooks could not be attached, if they could not. */
  private[dtc] def attach(install: => Unit): Option[String] = Probe.problem.orElse {
    try {
      install
      None
    } catch {
      case Failures.Recoverable(failure) => Some(Probe.unexpected(Failures.describe(failure)))
    }
  }
}

/** Attaches the job hook as a context starts, so that no job goes unseen. */
final class CheckpointPlugin extends SparkPlugin {
  def driverPlugin(): DriverPlugin = new DriverPlugin {
    private var context = Option.empty[SparkContext]

    override def init(sc: SparkContext, plugin: PluginContext): java.util.Map[String, String] = {
      context = Some(sc)
      java.util.Collections.emptyMap()
    }

    // The scheduler does not exist yet in `init`.
    override def registerMetrics(appId: String, plugin: PluginContext): Unit =
      context.flatMap(sc => Hooks.attach(JobHook.install(sc))).foreach(Probe.warn)
  }

  def executorPlugin(): ExecutorPlugin = null
}
