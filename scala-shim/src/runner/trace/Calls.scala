package org.apache.spark.sql.dtc.runner

import java.util.Locale

import scala.util.Try

import sparkdtc.internal.runner.Classes

/** The calls by which the project's code keeps state in a session, or in the JVM's properties. */
private[runner] object Calls {

  /** What any query may depend on: settings, the current database, what statements created. */
  val Session: String = "session"
  val Name: String = "name "

  private val Sql = "org/apache/spark/sql/(\\w+/)?"
  private val Meanings = Seq(
    "define" -> s"$Sql(Dataset\\.(create\\w*TempView|registerTempTable)|UDFRegistration\\.register)",
    "alter" -> s"$Sql\\w+\\.(saveAsTable|insertInto|writeTo|toTable|queryName|drop\\w*TempView)",
    "alter" -> s"${Sql}Catalog\\.(create\\w*Table|(un)?cacheTable)",
    "run" -> s"$Sql(SparkSession|SQLContext)\\.sql",
    "read" -> s"$Sql\\w+\\$$?\\.(table|expr|selectExpr|filter|where|call_udf|callUDF|call_function)",
    "read" -> s"${Sql}Catalog\\.(\\w+Exists|get\\w+|isCached|listColumns)",
    "list" -> s"${Sql}Catalog\\.list\\w+",
    "set" -> s"$Sql(RuntimeConfig\\.(un)?set|SQLContext\\.setConf)",
    "switch" -> s"${Sql}Catalog\\.setCurrent\\w+",
    "pipe" -> "org/apache/spark/.*RDD\\w*\\.pipe",
    "get property" -> "java/lang/System\\.getProperty",
    "set property" -> "java/lang/System\\.(set|clear)Property"
  ).map { case (meaning, calls) => meaning -> calls.r.pattern }

  private val Quoted = "'[^']*'".r
  private val Word = "[\\p{L}_][\\p{L}\\d_]*".r
  private val Dotted = "[\\w$]+(\\.[\\w$]+)+".r
  private val Query = "(?is)(\\s|\\(|--[^\n]*|/\\*.*?\\*/)*+(select|with|values|explain|desc)".r
  private val Writes = "(?i)\\b(insert|merge)\\s".r

  /** The session's settings before the first change of this turn. */
  @volatile private var before = Option.empty[Any]

  def meaning(owner: String, method: String): Option[String] =
    if (!owner.startsWith("org/apache/spark/") && owner != "java/lang/System") None
    else Meanings.find(_._2.matcher(s"$owner.$method").matches).map(_._1)

  def note(ledger: Ledger, meaning: String, argument: AnyRef): Unit = {
    val text = argument match {
      case one: String             => one
      case many: Array[_]          => many.mkString(" ")
      case many: collection.Seq[_] => many.mkString(" ")
      case _                       => ""
    }
    // Literals are left out, since they may be secrets.
    def names = Word.findAllIn(Quoted.replaceAllIn(text, " ")).toList.map { word =>
      ledger.spot(Name + word.toLowerCase(Locale.ROOT))
    }
    def read(spot: Spot): Unit = {
      // What a test defined itself is not another's.
      if (spot.change.at < ledger.turnAt) ledger.stamp(spot)
      if (spot.brings.nonEmpty) ledger.stamp(spot.data)
    }
    def change(spot: Spot): Unit = Seq(spot, ledger.spot(Name)).foreach(s => ledger.stamp(s.change))
    meaning match {
      case "define" =>
        names.foreach { spot =>
          if (spot.at < ledger.turnAt) spot.brings = Set.empty
          change(spot)
        }
      case "alter" => names.foreach { spot => read(spot); change(spot) }
      case "read" | "run" =>
        names.foreach(read)
        for (word <- Dotted.findAllIn(text) if Probes.isProject(word))
          ledger.stamp(Use.Code, "w:" + word.replace('.', '/'))
        val isQuery = Query.findPrefixOf(text).isDefined && Writes.findFirstIn(text).isEmpty
        if (meaning == "run" && !isQuery) {
          ledger.stamp(ledger.spot(Session).change)
          ledger.stamp(ledger.spot(Name))
        }
      case "list"         => ledger.stamp(ledger.spot(Name))
      case "set"          => if (before.isEmpty) before = Some(settings())
      case "switch"       => ledger.stamp(ledger.spot(Session).change)
      case "pipe"         => ledger.stamp(Use.Doubt, "it pipes an RDD through another program")
      case "get property" => ledger.stamp(ledger.spot(s"property $text"))
      case _              => ledger.stamp(ledger.spot(s"property $text").change)
    }
  }

  /** A test that puts a setting back has left nothing. */
  def endTurn(ledger: Ledger): Unit = {
    if (before.exists(_ != settings())) ledger.stamp(ledger.spot(Session).change)
    before = None
  }

  /** By name, since a module may have Spark without its SQL. */
  private def settings(): Any = Try {
    val conf = Classes.find("org.apache.spark.sql.internal.SQLConf").get
    conf.getMethod("getAllConfs").invoke(conf.getMethod("get").invoke(null))
  }.getOrElse(new Object)
}
