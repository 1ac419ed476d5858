package org.apache.spark.deploy.dtc

import java.io.File
import java.nio.file.Files

import scala.util.Try

import org.apache.hadoop.yarn.api.ApplicationMasterProtocol
import org.apache.hadoop.yarn.api.protocolrecords._
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus
import org.apache.hadoop.yarn.client.ClientRMProxy
import org.apache.hadoop.yarn.conf.YarnConfiguration
import org.apache.spark.SparkConf
import org.apache.spark.deploy.SparkHadoopUtil

/** On YARN the driver must be the application master. The bootstrap starts no context, so it never
  * registers as that, and its child can do so with the container's token.
  */
private[dtc] object YarnAttempt {
  private val Unlimited = Int.MaxValue.toString

  def command(properties: String, main: Seq[String]): Seq[String] = {
    val cached = new File("__spark_conf__/__spark_dist_cache__.properties").getAbsolutePath
    Seq("org.apache.spark.deploy.yarn.ApplicationMaster", "--class", main.head) ++
      main.tail.flatMap(Seq("--arg", _)) ++
      Seq("--properties-file", properties, "--dist-cache-conf", cached)
  }

  /** In its last attempt, Spark reports any `System.exit` as a failure. `finish` knows better. */
  def settings(conf: Map[String, String]): Map[String, String] = conf ++ Map(
    "spark.yarn.maxAppAttempts" -> Unlimited,
    s"spark.hadoop.${YarnConfiguration.RM_AM_MAX_ATTEMPTS}" -> Unlimited
  )

  /** Code expects what YARN fetched, such as a packed Python, in its working directory. */
  def linkResources(folder: File): Unit = for {
    resource <- new File("").getAbsoluteFile.listFiles.map(_.toPath)
    link = folder.toPath.resolve(resource.getFileName)
    if Files.isSymbolicLink(resource) && !Files.exists(link)
    if !resource.getFileName.toString.startsWith("__")
  } Files.createSymbolicLink(link, resource)

  /** Tells the resource manager that the driver has ended by itself, so that it starts no other. */
  def finish(code: Int): Unit = {
    val hadoop = new YarnConfiguration(SparkHadoopUtil.get.newConfiguration(new SparkConf()))
    val manager = ClientRMProxy.createRMProxy(hadoop, classOf[ApplicationMasterProtocol])
    // It is refused if the driver has registered, which one without a context has not.
    Try(manager.registerApplicationMaster(RegisterApplicationMasterRequest.newInstance("", -1, "")))
    val status = if (code == 0) FinalApplicationStatus.SUCCEEDED else FinalApplicationStatus.FAILED
    val words = s"The driver exited with code $code. The harness's report has the verdicts."
    val request = FinishApplicationMasterRequest.newInstance(status, words, "")
    while (!manager.finishApplicationMaster(request).getIsUnregistered) Thread.sleep(100)
  }
}
