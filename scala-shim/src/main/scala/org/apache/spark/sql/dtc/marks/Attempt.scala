package org.apache.spark.sql.dtc.marks

import scala.collection.concurrent.TrieMap

import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.keys.{Key, PathNames}

import sparkdtc.internal.{Events, MarkOptions, Mode, PerRun, Stopwatch}
import sparkdtc.internal.key.FileStamp
import sparkdtc.internal.store.{Entry, Lookup, StoreException}

/** What the store has for a key, as the mode reads it. */
sealed trait Finding

object Finding {
  final case class Usable(entry: Entry) extends Finding
  final case class Missing(reason: String) extends Finding
  final case class Refused(reason: String) extends Finding
}

/** The steps that marks, blocks and injection share, each of which reports its outcome. */
final class Attempt(scope: Scope, options: MarkOptions, injected: Boolean = false) {
  import Attempt._

  val report: Report = new Report(options, scope.settings.mode, injected)

  /** The key, or why there can be none that is safe. */
  def keyed(make: => Key): Either[String, Key] =
    try {
      val key = report.timeKey(make)
      objection(key).toLeft(key)
    } catch {
      case Failures.Recoverable(failure) =>
        Events.trace(s"No key for checkpoint ${options.name}", failure)
        Left(s"its key could not be made: ${Failures.describe(failure)}")
    }

  def find(key: Key): Finding = scope.store.lookup(key.id) match {
    case Lookup.Unavailable(reason) => Finding.Refused(reason)
    case _ if scope.settings.mode == Mode.Refresh && !refreshed.contains(key.id) =>
      Finding.Missing("--checkpoints refresh recomputes it")
    case Lookup.Found(entry)            => Finding.Usable(entry)
    case Lookup.Absent if key.drawnSeed => Finding.Missing(DrawnSeed)
    case Lookup.Absent                  => Finding.Missing(Report.NoEntry)
    case Lookup.Damaged(reason) =>
      Events.warn(s"Checkpoint ${options.name} is computed again: $reason")
      Finding.Missing(reason)
  }

  /** A frozen result differs from a fresh one by design, so `verify` leaves it alone. */
  def needsVerifying(entry: Entry): Boolean = scope.settings.mode == Mode.Verify && !entry.frozen

  def restore(subject: => Subject, key: Key, entry: Entry): Option[Entry] =
    if (!needsVerifying(entry)) {
      report.hit(entry)
      Some(entry)
    } else {
      val writer = new EntryWriter(subject, options, key, injected)
      try {
        report.verified(entry, writer.differenceFrom(entry))
        Some(entry)
      } catch {
        case Failures.Recoverable(failure) if StoreException.behind(failure).isEmpty =>
          report.verified(entry, Some(s"it now fails with ${Failures.describe(failure)}"))
          None
        case Failures.Recoverable(failure) => failed(failure)
      }
    }

  /** Computes and publishes.
    *
    * @param rekey
    *   makes the key again, to see whether the inputs held still meanwhile
    */
  def store(
      subject: Subject,
      key: Key,
      rekey: () => Key,
      reason: String,
      maxBytesPerPart: Long = Long.MaxValue,
      accept: Entry => Either[String, Entry] = Right(_)
  ): Option[Entry] =
    try {
      val clock = new Stopwatch
      val writer = new EntryWriter(subject, options, key, injected)
      writer.store(maxBytesPerPart) { entry =>
        accept(entry).flatMap(accepted => moved(key, rekey).toLeft(accepted))
      } match {
        case Right(entry) =>
          refreshed(key.id) = ()
          report.miss(entry, reason, writer.writeMs, publishMs = clock.exactMs - writer.computeMs)
          Some(entry)
        case Left(why) => bypass(why)
      }
    } catch { case Failures.Recoverable(failure) => failed(failure) }

  def bypass(reason: String): Option[Entry] = {
    report.bypass(reason)
    None
  }

  /** A bypass that the store caused, which the user may want to mend. */
  def refused(reason: String): Option[Entry] = {
    if (!injected) Events.warn(s"Checkpoint ${options.name} bypassed: $reason")
    bypass(reason)
  }

  private def failed(failure: Throwable): Option[Entry] = {
    Events.trace(s"Checkpoint ${options.name} was not stored", failure)
    if (StoreException.behind(failure).nonEmpty) refused(Failures.describe(failure))
    else {
      val reason = s"computing the whole result failed with ${Failures.describe(failure)}"
      report.bypass(reason, failing = true)
      None
    }
  }

  /** Stamps catch an edit that was undone again; the second key catches all else. */
  private def moved(key: Key, rekey: () => Key): Option[String] = {
    val conf = scope.sc.hadoopConfiguration
    lazy val again = rekey()
    // Only the walk knows the settings that reach a remote file.
    lazy val remote = again.files.map(file => file.path -> file.stamp).toMap
    key.files
      .find { file =>
        if (FileStamp.isLocal(file.path)) FileStamp.of(file.path, conf) != file.stamp
        else remote.get(file.path).exists(_ != file.stamp)
      }
      .map(file =>
        s"the input ${PathNames.shown(file.path)} changed while the result was computed."
      )
      .orElse(Some(again).filter(_.id != key.id).map { now =>
        val (steps, causes) = now.components.diff(key.components).partition(_.kind == "step")
        val what = (causes ++ steps).headOption.fold("something that it reads")(_.name)
        s"$what changed while the result was computed."
      })
  }
}

private object Attempt {
  private val DrawnSeed = "a seed in it looks drawn at random, so the next run will miss too. " +
    "Give the sampling a seed, or pin the result with freeze."

  /** `refresh` recomputes each key once per run; other tests then share that entry. */
  private val refreshed = PerRun(TrieMap.empty[String, Unit])(_.clear())

  private def objection(key: Key): Option[String] = (key.doubts ++ key.leftovers).toList match {
    case Nil         => None
    case only :: Nil => Some(only.reason)
    case first :: more =>
      Some(s"${first.reason} (And ${more.size} more, such as: ${more.head.reason})")
  }
}
