package org.apache.spark.sql.dtc.runner

import scala.util.Try

import org.apache.spark.internal.config.ConfigEntry

import sparkdtc.internal.runner.{Classes, Contexts}

/** Tells the settings that only a new context can take from those that a session can. */
object StartUp {
  type Settings = Map[String, String]

  /** Stands for the functions given to `withExtensions`. */
  val Extensions = "withExtensions"

  /** These name or place a context, and change no result. */
  private val Immaterial =
    ("spark\\.(app\\..*|ui\\..*|log\\.level|driver\\.(host|port|bindAddress|" +
      "allowMultipleContexts)|hostPort|master\\.port|executor\\.id|api\\.mode)").r.pattern

  private val SqlPackage = "org.apache.spark.sql.internal."

  private val ReadAtStart =
    Seq(Extensions, "spark.master", "spark.kryo", "spark.executorEnv.", "spark.hadoop.")

  /** By name, since a module may have Spark without Spark SQL. In doubt, every key is static. */
  private lazy val isStaticSql: String => Boolean = Try {
    // Each registers its keys as it is initialised.
    for (name <- Seq("SQLConf$", "StaticSQLConf$"))
      Class.forName(SqlPackage + name, true, Classes.loader)
    val method =
      Classes.find(SqlPackage + "SQLConf").get.getMethod("isStaticConfigKey", classOf[String])
    (key: String) => method.invoke(null, key) == java.lang.Boolean.TRUE
  }.getOrElse(_ => true)

  /** Keys that a context started with `own` cannot take from `asked`, or has and should not. */
  def differences(own: Settings, asked: Settings): Seq[String] =
    (own.keySet ++ asked.keySet)
      .filter(key => own.get(key) != asked.get(key))
      .filter(isFixed)
      .toSeq
      .sorted

  /** Settings for sessions that every session of a context started with `own` would inherit. */
  def leftovers(own: Settings, asked: Settings): Seq[String] =
    (own.keySet -- asked.keySet).filter(matters).toSeq.sorted

  def isFixed(key: String): Boolean = matters(key) && {
    // A session keeps a catalog once it has loaded it.
    if (key.startsWith("spark.sql.")) key.startsWith("spark.sql.catalog.") || isStaticSql(key)
    else key.startsWith("spark.") || key == Extensions
  }

  /** Of those that `isFixed` takes no chances with, the ones that a live context surely ignores. */
  def isLostOnLiveContext(key: String): Boolean = isFixed(key) && {
    if (key.startsWith("spark.sql.catalog.")) key == "spark.sql.catalog.spark_catalog"
    else if (key.startsWith("spark.databricks.")) false
    else ReadAtStart.exists(key.startsWith) || ConfigEntry.findEntry(key) != null
  }

  private def matters(key: String): Boolean =
    !Immaterial
      .matcher(key)
      .matches() && !(key == "spark.master" && Contexts.forcedMaster.isDefined)
}
