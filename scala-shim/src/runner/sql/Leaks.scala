package org.apache.spark.sql.dtc.runner

import java.util.WeakHashMap

import scala.util.Try

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry

/** What the live session holds that a new one would not, in words. */
object Leaks {
  private val named = new WeakHashMap[SparkSession, Seq[String]]

  /** A session that an object holds outlives its suite, and only what is new is the next one's doing. */
  def describe(): Seq[String] = synchronized {
    val sessions = (SparkSession.getActiveSession ++ SparkSession.getDefaultSession).toSeq.distinct
    sessions
      .flatMap(session => {
        val now = Try(of(session)).getOrElse(Nil)
        now.diff(Option(named.put(session, now)).getOrElse(Nil))
      })
      .distinct
  }

  private def of(session: SparkSession): Seq[String] = {
    val (state, shared) = (session.sessionState, session.sharedState)
    val catalog = shared.externalCatalog
    val fresh = session.newSession().conf.getAll
    // Values may be secret.
    val settings = session.conf.getAll.collect {
      case (key, value) if !fresh.get(key).contains(value) => s"the setting $key"
    }
    val views = state.catalog.getTempViewNames() ++
      state.catalog.globalTempViewManager.listViewNames("*").map("global_temp." + _)
    val builtIn = FunctionRegistry.builtin.listFunction().map(_.funcName).toSet
    val functions = state.functionRegistry.listFunction().map(_.funcName).filterNot(builtIn)
    val tables = catalog.listDatabases().flatMap(db => catalog.listTables(db).map(s"$db." + _))
    val database = Some(session.catalog.currentDatabase).filter(_ != "default")
    val isCaching = !shared.cacheManager.isEmpty || session.sparkContext.getPersistentRDDs.nonEmpty
    val streams = session.streams.active.toSeq.map(one => Option(one.name).getOrElse(one.id))
    settings.toSeq.sorted ++ views.sorted.map("the view " + _) ++
      functions.sorted.map("the function " + _) ++ tables.sorted.map("the table " + _) ++
      database.map("the current database " + _) ++ Some("cached data").filter(_ => isCaching) ++
      streams.map("the running stream " + _)
  }
}
