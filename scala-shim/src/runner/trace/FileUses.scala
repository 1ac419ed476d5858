package org.apache.spark.sql.dtc.runner

import sparkdtc.internal.runner.Json

/** Tells Python which files the JVM reads and writes on its behalf. */
object FileUses {

  /** Forgets all that went before. */
  def start(): Unit = synchronized(begin(Nil, Nil))

  /** The fields of a `uses` event as JSON, for all since the last call. */
  def take(): String = synchronized {
    val ledger = Probes.ledger
    val from = ledger.turnAt
    ledger.turnAt = ledger.tick()
    Json.print(Report.ofOutside(ledger.settle(from, isSetUp = false)))
  }

  def stop(): Unit = {
    Outside.files = None
    Probes.project = new ProjectClasses(Nil)
    Probes.ledger = new Ledger(Probes.ledger.next)
  }

  private[runner] def begin(code: Seq[String], scratch: Seq[String]): Unit = {
    stop()
    Outside.runDoubt = None
    Taps.install()
    Probes.project = new ProjectClasses(code)
    Outside.files = Some(new FilePlaces(Probes.ledger, code, scratch))
  }
}
