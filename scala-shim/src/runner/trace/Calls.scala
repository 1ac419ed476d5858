package org.apache.spark.sql.dtc.runner

import java.util.Locale

import scala.util.Try

import sparkdtc.internal.runner.Classes

/** The calls by which the project's code keeps state in a session, or in the JVM's properties. */
private[runner] object Calls {

  /** What any query may depend on: settings, the current database, what statements created. */
  val Session: String = "session"
  val Name: String = "name "

  /** Changed with any property, and read by code that takes all of them, as `sys.props` does. */
  private val AnyProperty = "any property"

  private val Owners =
    "org/apache/spark/|java/lang/(System|Boolean|Integer|Long)|scala/(sys/|util/Properties)".r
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
    "build" -> s"${Sql}SparkSession\\$$?Builder\\.getOrCreate",
    "switch" -> s"${Sql}Catalog\\.setCurrent\\w+",
    "pipe" -> "org/apache/spark/.*RDD\\w*\\.pipe",
    "properties" -> "scala/sys/package\\$\\.props|java/lang/System\\.[gs]etProperties",
    "get property" -> "java/lang/(System\\.getProperty|(Boolean|Integer|Long)\\.get\\w+)",
    "get property" -> "scala/util/Properties\\$\\.prop(Or|Is)\\w+",
    "set property" -> "scala/util/Properties\\$\\.(set|clear)Prop",
    "set property" -> "java/lang/System\\.(set|clear)Property"
  ).map { case (meaning, calls) => meaning -> calls.r.pattern }

  private val Quoted = "'[^']*'".r
  private val Word = "[\\p{L}_][\\p{L}\\d_]*".r
  private val Dotted = "[\\w$]+(\\.[\\w$]+)+".r
  private val Query = "(?is)(\\s|\\(|--[^\n]*|/\\*.*?\\*/)*+(select|with|values|explain|desc)".r
  private val Writes = "(?i)\\b(insert|merge)\\s".r

  /** The session's settings before the first change of this turn. */
  @volatile private var before = Option.empty[Any]

  /** The JVM's properties before this turn first took all of them. */
  @volatile private var propertiesBefore = Option.empty[Map[String, String]]

  def meaning(owner: String, method: String): Option[String] =
    if (Owners.findPrefixOf(owner).isEmpty) None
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
      case "build" =>
        // An initialiser that makes the suite's first session runs for whichever test is first.
        if (before.isEmpty && !(Steering.isUnsupplied && isInitialising)) before = Some(settings())
      case "properties" =>
        if (propertiesBefore.isEmpty) propertiesBefore = Some(properties())
        ledger.stamp(ledger.spot(AnyProperty))
      case "list"         => ledger.stamp(ledger.spot(Name))
      case "set"          => if (before.isEmpty) before = Some(settings())
      case "switch"       => ledger.stamp(ledger.spot(Session).change)
      case "pipe"         => ledger.stamp(Use.Doubt, "it pipes an RDD through another program")
      case "get property" => ledger.stamp(ledger.spot(s"property $text"))
      case _              => changeProperty(ledger, text)
    }
  }

  /** A test that puts a setting back has left nothing. */
  def endTurn(ledger: Ledger): Unit = {
    if (before.exists(_ != settings())) ledger.stamp(ledger.spot(Session).change)
    before = None
    propertiesBefore.foreach { old =>
      val now = properties()
      for (key <- old.keySet ++ now.keySet if old.get(key) != now.get(key))
        changeProperty(ledger, key)
    }
    propertiesBefore = None
  }

  private def changeProperty(ledger: Ledger, key: String): Unit =
    Seq(s"property $key", AnyProperty).foreach(name => ledger.stamp(ledger.spot(name).change))

  private def properties(): Map[String, String] = {
    val all = System.getProperties
    all.stringPropertyNames
      .toArray(Array.empty[String])
      .map(key => key -> all.getProperty(key))
      .toMap
  }

  private def isInitialising: Boolean = new Throwable().getStackTrace.exists { frame =>
    frame.getMethodName == "<clinit>" || frame.getMethodName.contains("$lzycompute")
  }

  /** By name, since a module may have Spark without its SQL. */
  private def settings(): Any = Try {
    val conf = Classes.find("org.apache.spark.sql.internal.SQLConf").get
    conf.getMethod("getAllConfs").invoke(conf.getMethod("get").invoke(null))
  }.getOrElse(new Object)
}
