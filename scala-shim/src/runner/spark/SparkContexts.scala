package org.apache.spark.sql.dtc.runner

import scala.util.{Failure, Try}

import sparkdtc.internal.runner.{Channel, Classes, Contexts, Turn}

/** The runner's view of Spark. It must not load `SparkContext` before that is patched. */
final class SparkContexts extends Contexts {
  private var isSteering = false

  def watch(steers: Boolean): Unit = {
    if (steers) {
      val patched = Classes.find("org.apache.spark.sql.dtc.runner.Patches") match {
        case Some(patches) => Try(patches.getMethod("install").invoke(null))
        case None          => Failure(new UnsupportedOperationException("it is older than 3.2"))
      }
      isSteering = patched.isSuccess
      patched.failed.foreach { thrown =>
        Channel.warn(
          s"This Spark's session builder cannot be watched (${Option(thrown.getCause).getOrElse(thrown)}). " +
            "Suites share a live context whatever start-up settings they ask for, and KeepMaster has no effect."
        )
      }
      Masters.remember()
    }
    RunPlugin.watch()
  }

  def enter(turn: Turn): Unit = if (isSteering) Steering.enter(turn)

  def settle(): Unit = RunPlugin.settle()

  def excuse(trace: String): Option[String] = if (isSteering) Steering.excuse(trace) else None
}
