package org.apache.spark.sql.dtc.runner

import java.io.File
import java.lang.instrument.Instrumentation
import java.net.URI

import scala.util.Try

/** An executor that lacks a function's class fails on a cast, and never says which class it was. */
object Unshipped {

  /** Spark and the Scala libraries that it brings, which every executor has. */
  private val Sparks = Seq("scala.", "org.apache.spark.", "org.json4s.", "com.twitter.chill.") ++
    Seq("com.fasterxml.jackson.", "breeze.", "spire.", "algebra.", "cats.kernel.")
  private val MostShown = 5

  @volatile private[runner] var instrumentation = Option.empty[Instrumentation]

  /** The classes that have made a serializable function, and that executors are not sent. */
  def functions(): Seq[String] = {
    def listed(key: String, separator: String) =
      Masters.submitted.get(key).toSeq.flatMap(_.split(separator))
    val jars = listed("spark.jars", ",").flatMap(uri => Try(new File(new URI(uri))).toOption)
    val code = listed("spark.dtc.projectCode", File.pathSeparator).map(new File(_))
    val shipped = (jars ++ code).map(_.getCanonicalFile).toSet
    val installed = sys.env.get("SPARK_HOME").map(new File(_, "jars").getCanonicalFile)
    val found = for {
      loaded <- instrumentation.toSeq.flatMap(_.getAllLoadedClasses.toSeq)
      name = loaded.getName
      if name.contains("$$Lambda") && classOf[java.io.Serializable].isAssignableFrom(loaded)
      if !Sparks.exists(name.startsWith)
      source <- Try(new File(loaded.getProtectionDomain.getCodeSource.getLocation.toURI)).toOption
      if !shipped(source.getCanonicalFile) && !installed.contains(source.getParentFile)
    } yield s"${name.take(name.indexOf("$$Lambda"))} ($source)"
    found.distinct.sorted.take(MostShown)
  }
}
