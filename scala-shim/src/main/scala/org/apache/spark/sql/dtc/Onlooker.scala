package org.apache.spark.sql.dtc

import org.apache.spark.sql.dtc.marks.{Mark, Subject}

import sparkdtc.internal.store.Entry

/** A part outside the engine that follows what the engine does. It must throw nothing. */
trait Onlooker {

  /** An action is about to read `subject` from the store. Unless `isHit`, it was just computed. */
  def stored(mark: Mark, subject: Subject, entry: Entry, isHit: Boolean): Unit

  /** The body of a test, or a submitted job, has ended. */
  def afterWork(): Unit
}

object Onlooker {
  @volatile var current: Option[Onlooker] = None
}
