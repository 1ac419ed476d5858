package org.apache.spark.sql.dtc.runner

import java.util.{Collections, WeakHashMap}

import scala.util.control.NonFatal

import org.apache.spark.sql.SparkSession

import sparkdtc.internal.runner.{Channel, Classes, Reflect}

/** Ends what a suite left in its session. The next builder then makes a new one on the same context,
  * with settings, views, functions and a catalog of its own.
  */
object Leftovers {
  private val cleared = Collections.newSetFromMap(new WeakHashMap[SparkSession, java.lang.Boolean])

  /** Also makes this run's sessions unusable. A library that keeps one for the next warm run then
    * fails, and gets a new driver, where it would have seen old views and functions.
    */
  def endRun(): Unit = synchronized {
    clear()
    for (session <- Classes.listOf(cleared); part <- Seq("sessionState", "sharedState"))
      Reflect.set(session, part, null)
    cleared.clear()
  }

  def clear(): Unit = end(dropsTables = true)

  /** In place of a `stop()`, which leaves the files of tables where they are. */
  def abandon(): Unit = end(dropsTables = false)

  private def end(dropsTables: Boolean): Unit = synchronized {
    val sessions = (SparkSession.getActiveSession ++ SparkSession.getDefaultSession).toSeq.distinct
      .filterNot(_.getClass.getName.contains(".sql.connect."))
    sessions.foreach(cleared.add)
    try sessions.filterNot(_.sparkContext.isStopped).foreach(empty(_, dropsTables))
    catch {
      case NonFatal(thrown) => Channel.warn(s"An earlier suite's session was not cleared: $thrown")
    }
    SparkSession.clearActiveSession()
    SparkSession.clearDefaultSession()
  }

  private def empty(session: SparkSession, dropsTables: Boolean): Unit = {
    session.streams.active.foreach(_.stop())
    session.catalog.clearCache()
    // The next catalog would not know these tables, and would refuse to create them over their files.
    for {
      catalog <- Holdings.passingCatalog(session).filter(_ => dropsTables)
      database <- catalog.listDatabases()
      name <- catalog.listTables(database)
      if Holdings.isScratch(catalog, catalog.getTable(database, name))
    } catalog.dropTable(database, name, ignoreIfNotExists = true, purge = false)
  }
}
