package org.apache.spark.sql.dtc.steps

import org.apache.spark.SparkContext
import org.apache.spark.api.plugin.{DriverPlugin, ExecutorPlugin, PluginContext, SparkPlugin}

/** `--steps` for a JVM driver. */
final class StepsPlugin extends SparkPlugin {
  def driverPlugin(): DriverPlugin = new DriverPlugin {
    override def init(sc: SparkContext, plugin: PluginContext): java.util.Map[String, String] = {
      Journal.openRun()
      Weaver.install()
      java.util.Collections.emptyMap()
    }
  }

  def executorPlugin(): ExecutorPlugin = null
}
