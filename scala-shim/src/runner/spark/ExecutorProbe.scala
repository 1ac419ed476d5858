package org.apache.spark.sql.dtc.runner

import java.io.{File, IOException}
import java.nio.charset.StandardCharsets.UTF_8
import java.util.{List => JList}

import org.apache.spark.SparkContext
import org.apache.spark.api.java.JavaSparkContext
import org.apache.spark.api.python.PythonUtils
import org.apache.spark.util.Utils

import sparkdtc.internal.runner.Json

/** Asks an executor what Python it has. The task is the JVM's, since a Python that does not match
  * the driver's could not even read one.
  */
object ExecutorProbe {
  private[runner] val Description = "dtc: probe of the workers' Python"

  /** Runs `script` with each command in turn, until one prints a version of `line`. Gives JSON. */
  def python(
      jsc: JavaSparkContext,
      commands: JList[String],
      script: String,
      line: String
  ): String = {
    val (sc, all) = (jsc.sc, commands.toArray(Array.empty[String]))
    val path = sc.conf.get("spark.executorEnv.PYTHONPATH", "")
    val before = sc.getLocalProperty(SparkContext.SPARK_JOB_DESCRIPTION)
    sc.setJobDescription(Description)
    try sc.parallelize(Seq(0), 1).map(_ => survey(all, script, line, path)).collect().head
    finally sc.setJobDescription(before)
  }

  private def survey(commands: Array[String], script: String, line: String, path: String) = {
    val answers =
      commands.iterator.map(command => ask(command, script, path) + ("command" -> command))
    val (unfit, rest) = answers.span(!_.get("version").exists(_.toString.startsWith(s"$line.")))
    Json.print(Map("host" -> Utils.localHostName(), "tried" -> (unfit.toVector ++ rest.take(1))))
  }

  private def ask(command: String, script: String, path: String): Map[String, Any] = {
    val builder = new ProcessBuilder(command, "-c", script).redirectErrorStream(true)
    // As Spark makes it for a worker.
    val paths = Seq(PythonUtils.sparkPythonPath, path, sys.env.getOrElse("PYTHONPATH", ""))
    builder.environment.put("PYTHONPATH", paths.filter(_.nonEmpty).mkString(File.pathSeparator))
    try {
      val process = builder.start()
      process.getOutputStream.close()
      val last = new String(process.getInputStream.readAllBytes(), UTF_8).trim.split('\n').last
      val facts = Some(last).filter(_.startsWith("{")).map(Json.parse)
      facts
        .collect { case all: Map[_, _] => all.map { case (name, fact) => name.toString -> fact } }
        .getOrElse(Map("problem" -> s"is no working Python (${last.take(200)})"))
    } catch {
      case failure: IOException =>
        val cause = Option(failure.getCause).getOrElse(failure).getMessage
        Map("problem" -> s"cannot be started ($cause)")
    }
  }
}
