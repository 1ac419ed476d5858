package org.apache.spark.sql.dtc

import org.apache.spark.SparkContext
import org.apache.spark.sql.dtc.compat.SparkSession

import sparkdtc.internal.{Fields, Settings}
import sparkdtc.internal.store.Store

/** The context, session and settings under which a checkpoint is resolved. */
final class Scope private (
    val sc: SparkContext,
    val session: Option[SparkSession],
    val settings: Settings
) {
  lazy val store: Store =
    new Store(settings.store, sc, sys.env.get("HARNESS_STORE_KEY"), settings.readStore)
}

/** There is no scope when checkpoints are off or no store is configured. */
object Scope {
  @volatile private var seen = false

  /** Until there has been one, nothing is marked or restored in this JVM. */
  def hasExisted: Boolean = seen

  def of(session: SparkSession): Option[Scope] = make(session.sparkContext, Some(session))

  def of(sc: SparkContext): Option[Scope] = make(
    sc,
    SparkSession.getActiveSession
      .orElse(SparkSession.getDefaultSession)
      .filter(_.sparkContext eq sc)
  )

  private def make(sc: SparkContext, session: Option[SparkSession]): Option[Scope] = {
    // Asking for a session's settings would build its whole SQL state, which RDD code never needs.
    val sqlConf = session.filter(hasSettings).map(_.conf)
    def get(name: String): Option[String] =
      sqlConf.flatMap(_.getOption(name)).orElse(sc.conf.getOption(name))
    Settings.read(get).map { settings =>
      seen = true
      new Scope(sc, session, settings)
    }
  }

  /** In newer releases `spark.conf.set` builds the settings without the state. */
  private def hasSettings(session: SparkSession): Boolean =
    Seq("sessionState", "conf").exists(Fields.get[AnyRef](session, _) != null)
}
