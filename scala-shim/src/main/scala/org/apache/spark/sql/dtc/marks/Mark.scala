package org.apache.spark.sql.dtc.marks

import org.apache.spark.sql.dtc.PythonRows
import org.apache.spark.sql.dtc.keys.{Key, KeyWalk}

import sparkdtc.internal.MarkOptions
import sparkdtc.internal.store.Entry

/** One `dtCheckpoint()`, or one place that injection chose.
  *
  * A mark is keyed anew at every action, because its inputs and captured variables can change in
  * between. It remembers the last outcome only so as not to repeat a report or a failed attempt.
  * Its monitor is held while it is resolved, so other threads wait for the one computation.
  *
  * @param injectedAs
  *   for an injected mark, the prefix of its key
  */
final class Mark(
    val options: MarkOptions,
    val pythonRows: Option[PythonRows] = None,
    val injectedAs: Option[String] = None
) {
  @volatile private var resolved = Option.empty[Mark.Resolved]
  @volatile private var reasons = Set.empty[String]

  def injected: Boolean = injectedAs.nonEmpty

  def last: Option[Mark.Resolved] = resolved

  def isUntouched: Boolean = resolved.isEmpty && reasons.isEmpty

  def settle(key: Key, entry: Option[Entry]): Unit = resolved = Some(Mark.Resolved(key, entry))

  /** True the first time that it bypasses for this reason. */
  def isNews(reason: String): Boolean = {
    val news = !reasons(reason)
    reasons += reason
    news
  }

  /** Whether the calling thread is inside this mark's own computation. */
  def isResolving: Boolean = Thread.holdsLock(this)

  def keyOf(subject: Subject, walk: KeyWalk): Key = {
    val made = subject.key(walk)
    val key = made.copy(id = injectedAs.getOrElse("") + made.id)
    // What Spark holds from the action that made this very key is as fresh as the key.
    if (last.exists(known => known.entry.nonEmpty && known.key.id == key.id)) {
      key.copy(leftovers = Nil)
    } else key
  }
}

object Mark {

  /** @param entry None after a bypass */
  final case class Resolved(key: Key, entry: Option[Entry])
}
