package org.apache.spark.sql.dtc.inject

import sparkdtc.internal.store.Entry

/** What injection thinks worth storing. The figures are rough, and err towards storing nothing. */
private object Worth {

  /** From this much input, an action is computed into the store straight away. */
  val LargeInputBytes: Long = 1L << 20

  /** On less input, an action whose tasks took this long is looked at again after its test. */
  val SlowTasksMs: Long = 1500

  /** Below this, slow tasks may only have been a cold JVM, so the work is timed a second time. */
  val SurelySlowTasksMs: Long = 8000

  val SlowWhenWarmMs: Long = 1000

  private val RestoreMs = 200L
  private val RestoreMsPerPart = 5L
  private val RestoreBytesPerMs = 5000L

  /** A result far larger than its input is given up while it is being written. */
  def maxBytesPerPart(inputBytes: Long): Long = math.max(inputBytes, 32L << 20)

  def restoreMs(entry: Entry): Long =
    RestoreMs + RestoreMsPerPart * entry.parts.size + entry.bytes / RestoreBytesPerMs

  /** The time to compute includes the time to write, which is about that of a restore again. */
  def judge(entry: Entry): Either[String, Entry] = Either.cond(
    entry.computeMs > 2 * restoreMs(entry),
    entry,
    s"not worth storing: ${entry.computeMs} ms to compute and write, " +
      s"about ${restoreMs(entry)} ms to restore."
  )
}
