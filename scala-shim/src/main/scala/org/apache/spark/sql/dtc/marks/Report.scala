package org.apache.spark.sql.dtc.marks

import com.fasterxml.jackson.databind.node.ObjectNode
import org.apache.spark.sql.dtc.keys.Key

import sparkdtc.CheckpointViolation
import sparkdtc.internal.{Events, Json, MarkOptions, Mode, Stopwatch}
import sparkdtc.internal.store.Entry

/** The `checkpoint` event of one resolution. It times the resolution from its own creation. */
final class Report(options: MarkOptions, mode: Mode, injected: Boolean) {
  private val clock = new Stopwatch
  private var keyMs = 0.0
  private var inputHashMs = 0.0

  def timeKey(make: => Key): Key = {
    val watch = new Stopwatch
    val key = make
    inputHashMs += key.inputHashMs
    keyMs += watch.exactMs - key.inputHashMs
    key
  }

  def hit(entry: Entry): Unit = {
    val reason =
      if (entry.frozen) "frozen: replaying the stored draw" else "code and inputs are unchanged"
    val timings = Json.obj("restoreMs" -> rounded(clock.exactMs - keyMs - inputHashMs))
    emit(
      "hit",
      reason + entry.readStore.fold("")(store => s" (from the read-only store $store)"),
      timings,
      facts(entry) :+ ("savedMs" -> math.max(0, entry.computeMs - clock.ms))
    )
  }

  /** A hit that `verify` recomputed, so it saved nothing. Throws if the rows differed. */
  def verified(entry: Entry, difference: Option[String]): Unit = {
    val violation = difference.map { what =>
      s"Checkpoint ${options.name} is not what its code gives now: $what. The work is not " +
        "deterministic, or it reads something that the key cannot see. Give the mark a version " +
        "or freeze, or replace the entry with --checkpoints refresh."
    }
    val reason = difference.fold("verified: recomputing gave the same rows")("verified: " + _)
    emit("hit", reason, Json.obj(), facts(entry) ++ Seq("savedMs" -> 0, "violation" -> violation))
    violation.foreach(message => throw new CheckpointViolation(message))
  }

  def miss(entry: Entry, reason: String, writeMs: Double, publishMs: Double): Unit = {
    val timings = Json.obj(
      "computeMs" -> entry.computeMs,
      "writeMs" -> rounded(writeMs),
      "publishMs" -> rounded(publishMs)
    )
    emit("miss", reason, timings, facts(entry))
  }

  /** Throws in strict mode, unless the user's own error is about to surface. */
  def bypass(reason: String, failing: Boolean = false): Unit = {
    val violation = Report.violation(options, mode, injected, reason)
    emit("bypass", reason, Json.obj(), Seq("violation" -> violation))
    if (!failing) violation.foreach(message => throw new CheckpointViolation(message))
  }

  private def rounded(ms: Double): Double = math.round(ms * 100) / 100.0

  private def facts(entry: Entry): Seq[(String, Any)] = Seq(
    "key" -> entry.key,
    "format" -> entry.format,
    "rows" -> entry.rows,
    "bytes" -> entry.bytes,
    "frozen" -> Option.when(entry.frozen)(true),
    "readStore" -> entry.readStore
  )

  private def emit(
      outcome: String,
      reason: String,
      timings: ObjectNode,
      more: Seq[(String, Any)]
  ): Unit = Events.emit(
    "checkpoint",
    Seq[(String, Any)](
      "name" -> options.name,
      "outcome" -> outcome,
      "reason" -> reason,
      "site" -> options.site,
      "injected" -> Option.when(injected)(true),
      "timings" -> timings.put("keyMs", rounded(keyMs)).put("inputHashMs", rounded(inputHashMs))
    ) ++ more: _*
  )
}

object Report {
  val OverConnect = "Spark Connect hides the plan from the client. Use a classic session."

  /** The command looks for these very words, and puts what changed in their place. */
  val NoEntry: String = "no entry has this key"

  private def violation(
      options: MarkOptions,
      mode: Mode,
      injected: Boolean,
      reason: String
  ): Option[String] = Option.when(mode == Mode.Strict && !injected) {
    s"Checkpoint ${options.name} bypassed, which --checkpoints strict forbids: $reason"
  }
}
