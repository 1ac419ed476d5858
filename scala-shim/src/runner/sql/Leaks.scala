package org.apache.spark.sql.dtc.runner

import java.util.WeakHashMap

import scala.util.Try

import org.apache.spark.sql.SparkSession

/** For a session that pytest's files share: tells what a file has left in it from what belongs there,
  * which is all that it holds now. The other end is `runner/plugins/leaks.py`.
  */
final class Leaks(session: SparkSession) {
  private var kept = Holdings.of(session).toMap
  private var marked = kept

  /** What changes between this and `keep` belongs there too. */
  def mark(): Unit = marked = Holdings.of(session).toMap

  def keep(): Unit = {
    val now = Holdings.of(session)
    val changed = differing(marked, now).toSet
    kept = kept -- changed ++ now.filter(one => changed(one._1))
    marked = now.toMap
  }

  /** Names what has been left, a line each, and perhaps undoes it. Nothing is named twice. */
  def settle(undoes: Boolean): String = {
    val all = Holdings.of(session)
    val (now, changed) = (all.toMap, differing(kept, all))
    if (undoes)
      changed.foreach(words => Try(kept.get(words).fold(now(words).remove)(_.putBack)()))
    if (changed.nonEmpty) kept = Holdings.of(session).toMap
    changed.filter(now.contains).mkString("\n")
  }

  private def differing(before: Map[String, Held], now: Seq[(String, Held)]): Seq[String] = {
    val altered = now.filterNot { case (words, held) =>
      before.get(words).exists(_.version == held.version)
    }
    altered.map(_._1) ++ (before.keySet -- now.map(_._1))
  }
}

/** What a JVM suite's session holds that a new one would not. */
object Leaks {
  private val named = new WeakHashMap[SparkSession, Seq[String]]

  /** A session that an object holds outlives its suite, and only what is new is the next one's doing. */
  def describe(): Seq[String] = synchronized {
    val sessions = (SparkSession.getActiveSession ++ SparkSession.getDefaultSession).toSeq.distinct
    sessions.flatMap { session =>
      val now = Try(of(session)).getOrElse(Nil)
      now.diff(Option(named.put(session, now)).getOrElse(Nil))
    }.distinct
  }

  private def of(session: SparkSession): Seq[String] = {
    val fresh = Holdings.own(session.newSession()).toMap
    // An extension makes its functions anew for each session.
    def isFresh(words: String, held: Held): Boolean =
      fresh.get(words).exists(one => one.version == held.version || words.contains("function "))
    val rdds = session.sparkContext.getPersistentRDDs.headOption.map(_ => "cached data")
    Holdings.of(session).filterNot((isFresh _).tupled).map(_._1) ++ rdds
  }
}
