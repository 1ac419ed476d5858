package org.apache.spark.sql.dtc.keys

import java.nio.charset.Charset
import java.util.{Locale, TimeZone}

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.mapred.JobConf
import org.apache.spark.{SPARK_VERSION, SparkContext}
import org.apache.spark.sql.dtc.{PythonBridge, Scope}
import org.apache.spark.sql.dtc.compat.SparkSession

import sparkdtc.internal.{Fields, Json}
import sparkdtc.internal.compat.Converters._

/** The settings and versions around a computation. Every setting counts unless it is listed here as
  * one that only says where and how fast Spark runs.
  */
object Environment {

  /** Raise it with any change to how keys are made that could give an old key a new meaning. */
  private val KeyScheme = "1"

  private def anyOf(names: String): scala.util.matching.Regex =
    names.trim.split("\\s+").map(_.replace(".", "\\.").replace("*", ".*")).mkString("|").r

  private val neutralInSpark = anyOf("""
    spark.app.id spark.app.name spark.app.startTime spark.app.submitTime spark.app.attempt.id
    spark.app.initial.* spark.archives spark.authenticate* spark.blockManager.* spark.cleaner.*
    spark.cores.max spark.deploy.* spark.driver.* spark.dtc.* spark.dynamicAllocation.*
    spark.eventLog.* spark.executor.* spark.executorEnv.* spark.extraListeners spark.files
    spark.hadoop.* spark.history.* spark.home spark.jars spark.jars.* spark.kubernetes.*
    spark.local.dir spark.locality.* spark.log.* spark.logConf spark.master spark.master.*
    spark.memory.* spark.metrics.* spark.network.* spark.org.apache.hadoop.yarn.* spark.plugins*
    spark.port.* spark.pyspark.* spark.repl.* spark.rpc.* spark.scheduler.* spark.speculation*
    spark.ssl.* spark.standalone.* spark.submit.* spark.task.maxFailures spark.ui.* spark.worker.*
    spark.yarn.* spark.sql.warehouse.dir spark.sql.ui.* spark.sql.debug.* spark.sql.repl.*
    spark.sql.queryExecutionListeners spark.sql.streaming.* hive.metastore.* hive.exec.scratchdir
    spark.buffer.pageSize spark.sql.codegen.cache.maxEntries
    javax.jdo.* spark.databricks.delta.lastCommitVersionInSession
  """)

  /** Ours only imports ahead. Another daemon could change what Python workers do. */
  private val OwnDaemon = "spark.python.daemon.module" -> "sparkdtc_preload.daemon"

  /** HDFS's client writes `rpc.engine.*` into the settings when it first connects. */
  private val neutralInHadoop = anyOf("""
    dfs.* fs.* ha.* hadoop.* hive.* ipc.* javax.jdo.* net.* spark.* ssl.* yarn.* io.file.buffer.size
    mapreduce.input.fileinputformat.inputdir mapreduce.input.fileinputformat.numinputfiles
    mapreduce.input.fileinputformat.list-status.num-threads mapreduce.job.* mapreduce.jobhistory.*
    mapreduce.task.* mapreduce.map.input.* map.input.* mapred.input.dir mapred.job.id mapred.task.*
    mapred.tip.id datanucleus.* rpc.engine.*
  """)

  private lazy val hadoopDefaults: Map[String, String] = entries(new JobConf()).toMap

  def of(scope: Scope, sessions: Seq[SparkSession]): Seq[Fact] = {
    val ofSessions = sessions.flatMap(sql)
    val overridden = ofSessions.map(_.name).filter(_.startsWith("spark.sql.")).toSet
    val ofContext = settings(scope.sc.conf.getAll.toMap -- overridden)
    (versions ++ processDefaults(scope) ++ ofContext ++ ofSessions).distinct
  }

  def sql(session: SparkSession): Seq[Fact] = {
    val conf = session.sessionState.conf
    // These follow the machine or its environment when they are not set, and so are not listed.
    val inherited = Map(
      "spark.sql.session.timeZone" -> conf.sessionLocalTimeZone,
      "spark.sql.ansi.enabled" -> conf.ansiEnabled.toString
    )
    settings(conf.getAllConfs ++ inherited) :+ defaultParallelism(session.sparkContext)
  }

  def defaultParallelism(sc: SparkContext): Fact =
    Fact("setting", "default parallelism", sc.defaultParallelism.toString)

  /** The rules and strategies that were added to a session. They act after the plan is keyed. */
  def addedRules(session: SparkSession): Seq[AnyRef] = {
    val extensions = session.extensions
    val builders = Fields
      .below(extensions.getClass, classOf[Object])
      .filterNot(field => Fields.sourceName(field).matches("(?i).*(function|parser|checkRule).*"))
      .flatMap(field => Some(field.get(extensions)).collect { case all: Iterable[_] => all })
      .flatMap(_.collect { case builder: AnyRef => builder })
      .filterNot(_.getClass.getName.startsWith("org.apache.spark.sql.dtc."))
    builders ++ session.experimental.extraOptimizations ++ session.experimental.extraStrategies
  }

  /** The settings that differ from Hadoop's defaults and can change how a file is read. */
  def hadoop(conf: Configuration): Seq[Fact] = entries(conf).sorted.collect {
    case (name, value)
        if !hadoopDefaults.get(name).contains(value) && !neutralInHadoop.matches(name) =>
      Fact("setting", name, value)
  }

  private def entries(conf: Configuration): Seq[(String, String)] =
    conf.iterator().asScala.map(entry => entry.getKey -> entry.getValue).toVector

  private def settings(all: Map[String, String]): Seq[Fact] = all.toSeq.sorted.collect {
    case (name, value) if !neutralInSpark.matches(name) && (name -> value) != OwnDaemon =>
      Fact("setting", name, value)
  }

  private def processDefaults(scope: Scope): Seq[Fact] = {
    val conf = scope.sc.conf
    val executorFlags = Seq("defaultJavaOptions", "extraJavaOptions")
      .flatMap(name => conf.get(s"spark.executor.$name", "").split("\\s+"))
      .filter(_.matches("-D(user\\.(timezone|language|country)|file\\.encoding)=.*"))
    val executorVariables = conf.getExecutorEnv.sorted.collect {
      case (name, value) if name.matches("TZ|LANG|LC_.*") => s"$name=$value"
    }
    Seq(
      "JVM time zone" -> TimeZone.getDefault.getID,
      "JVM locale" -> s"${Locale.getDefault} ${Locale.getDefault(Locale.Category.FORMAT)}",
      "JVM charset" -> Charset.defaultCharset.name,
      "executors' zone and locale" -> (executorFlags ++ executorVariables).mkString(" ")
    ).map { case (name, value) => Fact("setting", name, value) }
  }

  private def versions: Seq[Fact] = {
    val python = PythonBridge.keyer.toSeq.flatMap { keyer =>
      val facts = Json.parse(keyer.environment())
      facts.fieldNames().asScala.toSeq.sorted.map(name => name -> facts.get(name).asText)
    }
    (Seq(
      "key scheme" -> KeyScheme,
      "Spark" -> SPARK_VERSION,
      "Scala" -> scala.util.Properties.versionNumberString,
      "Java" -> System.getProperty("java.version")
    ) ++ python).map { case (name, value) => Fact("version", name, value) }
  }
}
