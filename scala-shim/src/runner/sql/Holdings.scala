package org.apache.spark.sql.dtc.runner

import java.net.URI

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.catalog.{CatalogTable, CatalogTableType, ExternalCatalog}

/** One thing that a session holds. `version` tells it from another of the same name. */
private final class Held(val version: Any, val remove: () => Any, val putBack: () => Any = () => ())

/** What a session holds, by the words for each thing, in an order in which they can be removed. The
  * words have no values, which may be secret.
  */
private object Holdings {
  def of(session: SparkSession): Seq[(String, Held)] =
    streams(session) ++ cache(session) ++ own(session) ++ globalViews(session) ++ tables(session)

  /** What a new session on the same context would not share. */
  def own(session: SparkSession): Seq[(String, Held)] =
    settings(session) ++ views(session) ++ functions(session) ++ currentDatabase(session)

  /** Removing any other table would delete files that are the user's. */
  def isScratch(catalog: ExternalCatalog, table: CatalogTable): Boolean =
    table.tableType == CatalogTableType.MANAGED &&
      table.storage.locationUri.exists(isInWarehouse(catalog, _))

  /** A metastore outlives the session and may be the user's own, so it is left alone. */
  def passingCatalog(session: SparkSession): Option[ExternalCatalog] =
    if (session.conf.get("spark.sql.catalogImplementation") != "in-memory") None
    else Some(session.sharedState.externalCatalog)

  private def isInWarehouse(catalog: ExternalCatalog, place: URI): Boolean = place.getPath
    .startsWith(catalog.getDatabase("default").locationUri.getPath.stripSuffix("/") + "/")

  private def streams(session: SparkSession) = session.streams.active.toSeq.map { one =>
    s"the running stream ${Option(one.name).getOrElse(one.id)}" -> new Held(one, () => one.stop())
  }

  private def cache(session: SparkSession) =
    if (session.sharedState.cacheManager.isEmpty) Nil
    else Seq("cached data" -> new Held((), () => session.catalog.clearCache()))

  private def settings(session: SparkSession) = {
    val conf = session.sessionState.conf
    conf.getAllConfs.toSeq.sorted.map { case (key, value) =>
      s"the setting $key" ->
        new Held(value, () => conf.unsetConf(key), () => conf.setConfString(key, value))
    }
  }

  private def views(session: SparkSession) = {
    val catalog = session.sessionState.catalog
    for (name <- catalog.getTempViewNames().sorted; view <- catalog.getRawTempView(name))
      yield s"the view $name" -> new Held(
        System.identityHashCode(view),
        () => catalog.dropTempView(name),
        () => catalog.createTempView(name, view, overrideIfExists = true)
      )
  }

  private def globalViews(session: SparkSession) = {
    val all = session.sharedState.globalTempViewManager
    for (name <- all.listViewNames("*").sorted; view <- all.get(name))
      yield s"the view global_temp.$name" -> new Held(
        System.identityHashCode(view),
        () => all.remove(name),
        () => all.create(name, view, overrideIfExists = true)
      )
  }

  private def functions(session: SparkSession) = {
    val all = session.sessionState.functionRegistry
    for {
      id <- all.listFunction().sortBy(_.funcName)
      info <- all.lookupFunction(id)
      builder <- all.lookupFunctionBuilder(id)
      // Newer releases keep a built-in function beside a registered one of its name.
      kind = if (id.database.contains("builtin")) "built-in function" else "function"
    } yield s"the $kind ${id.funcName}" -> new Held(
      builder,
      () => all.dropFunction(id),
      () => all.registerFunction(id, info, builder)
    )
  }

  private def currentDatabase(session: SparkSession) = {
    val name = session.sessionState.catalog.getCurrentDatabase
    def use(database: String) = () => session.catalog.setCurrentDatabase(database)
    if (name == "default") Nil
    else Seq(s"the current database $name" -> new Held((), use("default"), use(name)))
  }

  private def tables(session: SparkSession) = passingCatalog(session).toSeq.flatMap { catalog =>
    val databases = catalog.listDatabases()
    val tables = for (database <- databases; name <- catalog.listTables(database)) yield {
      val table = catalog.getTable(database, name)
      val mayGo = table.tableType != CatalogTableType.MANAGED || isScratch(catalog, table)
      val drop = () =>
        if (mayGo) session.sessionState.catalog.dropTable(table.identifier, true, purge = false)
      s"the table $database.$name" -> new Held((), drop)
    }
    tables ++ databases.filter(_ != "default").map { name =>
      def mayGo = catalog.listTables(name).isEmpty &&
        isInWarehouse(catalog, catalog.getDatabase(name).locationUri)
      s"the database $name" ->
        new Held((), () => if (mayGo) catalog.dropDatabase(name, true, cascade = true))
    }
  }
}
