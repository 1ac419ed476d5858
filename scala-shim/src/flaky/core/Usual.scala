package org.apache.spark.sql.dtc.flaky

import scala.collection.mutable

import sparkdtc.internal.runner.{Channel, Variation}

/** Tells the command what the project runs with when nothing is varied, each time that changes. */
private object Usual {
  private var run = Variation.current
  private val said = mutable.Map.empty[String, String]

  def report(key: String, value: String): Unit = synchronized {
    if (run ne Variation.current) said.clear()
    run = Variation.current
    if (run.watched.contains(key) && !said.put(key, value).contains(value))
      Channel.emit("usual", "key" -> key, "value" -> value)
  }
}
