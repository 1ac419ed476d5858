package org.apache.spark.sql.dtc.marks

import org.apache.spark.sql.dtc.Onlooker
import org.apache.spark.sql.dtc.keys.{Key, KeyWalk}

import sparkdtc.internal.Mode
import sparkdtc.internal.store.Entry

/** Turns a mark into an entry at the moment an action needs its rows. */
object Resolver {

  /** The entry to read, restored or just written. None means: run as if there were no mark. */
  def resolve(mark: Mark, subject: Subject): Option[Entry] =
    unless(_ => false)(mark, subject).flatten

  /** The same, or None without a word if the key shows that what the caller holds is current. */
  def unless(isCurrent: Key => Boolean)(mark: Mark, subject: Subject): Option[Option[Entry]] =
    mark.synchronized {
      val attempt = new Attempt(subject.scope, mark.options, mark.injected)
      var made = Option.empty[Key]
      val keyed = attempt.keyed {
        made = Some(keyOf(mark, subject))
        made.get
      }
      Option.unless(made.exists(isCurrent))(resolve(mark, subject, attempt, keyed))
    }

  private def resolve(
      mark: Mark,
      subject: Subject,
      attempt: Attempt,
      keyed: Either[String, Key]
  ): Option[Entry] = {
    val before = mark.last
    keyed match {
      case Left(reason) => bypass(mark, subject, attempt, reason)
      case Right(key) =>
        val unchanged = before.filter(_.key.id == key.id).map(_.entry)
        var isHit = true
        val entry = unchanged.filter(_.forall(isStillStored(subject, _))).getOrElse {
          attempt.find(key) match {
            case Finding.Usable(found)   => attempt.restore(subject, key, found)
            case Finding.Refused(reason) => attempt.refused(reason)
            // Injection decides for itself what is worth storing.
            case Finding.Missing(_) if mark.injected => None
            case Finding.Missing(reason) =>
              isHit = false
              attempt.store(subject, key, () => keyOf(mark, subject), reason)
          }
        }
        mark.settle(key, entry)
        entry.foreach(found => Onlooker.current.foreach(_.stored(mark, subject, found, isHit)))
        entry
    }
  }

  /** A bypass for a reason outside the key, reported once per mark. */
  def bypass(mark: Mark, subject: Subject, reason: String): Option[Entry] = mark.synchronized {
    bypass(mark, subject, new Attempt(subject.scope, mark.options, mark.injected), reason)
  }

  def keyOf(mark: Mark, subject: Subject): Key =
    mark.keyOf(subject, new KeyWalk(subject.scope, mark.options))

  def isStillStored(subject: Subject, entry: Entry): Boolean =
    subject.scope.store.peek(entry.key).exists(_.writeId == entry.writeId)

  private def bypass(
      mark: Mark,
      subject: Subject,
      attempt: Attempt,
      reason: String
  ): Option[Entry] =
    if (mark.isNews(reason) || subject.scope.settings.mode == Mode.Strict) attempt.bypass(reason)
    else None
}
