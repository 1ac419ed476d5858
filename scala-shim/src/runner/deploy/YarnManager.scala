package org.apache.spark.deploy.dtc

import java.util.{Collections, EnumSet}

import org.apache.hadoop.fs.{FileSystem, Path}
import org.apache.hadoop.security.UserGroupInformation
import org.apache.hadoop.yarn.api.records.{ApplicationReport, YarnApplicationState}
import org.apache.hadoop.yarn.client.api.YarnClient
import org.apache.hadoop.yarn.conf.YarnConfiguration
import org.apache.spark.SparkConf
import org.apache.spark.deploy.SparkHadoopUtil

/** Knows a run's applications by their tag, which they have before anyone is told their id. */
private final class YarnManager(order: Fields, conf: SparkConf) extends Manager {
  private val Over = Set("FINISHED", "KILLED", "FAILED")

  private val hadoop = new YarnConfiguration(SparkHadoopUtil.get.newConfiguration(conf))
  // Hadoop's own patience is a quarter of an hour.
  hadoop.setLong(YarnConfiguration.RESOURCEMANAGER_CONNECT_MAX_WAIT_MS, 10000)
  hadoop.setLong(YarnConfiguration.RESOURCEMANAGER_CONNECT_RETRY_INTERVAL_MS, 2000)
  hadoop.setBoolean(YarnConfiguration.TIMELINE_SERVICE_ENABLED, false)

  private val client = YarnClient.createYarnClient()
  client.init(hadoop)
  client.start()

  @volatile private var known = Option.empty[ApplicationReport]

  def submit(folder: RunFolder): Unit = Manager.submitBootstrap(order, folder)

  def status(): Option[Status] = {
    known = known.map(one => client.getApplicationReport(one.getApplicationId)).orElse {
      tagged().sortBy(_.getApplicationId).lastOption
    }
    known.map { report =>
      val detail = Option(report.getDiagnostics).mkString.trim
      Status(report.getApplicationId.toString, stateOf(report), Over(stateOf(report)), detail)
    }
  }

  def withdraw(): Boolean = {
    for (report <- tagged()) {
      // This returns once the application is over.
      if (!Over(stateOf(report))) client.killApplication(report.getApplicationId)
      // Spark leaves its uploads behind unless the application ends by itself.
      val uploads = new Path(stagingBase, s".sparkStaging/${report.getApplicationId}")
      uploads.getFileSystem(hadoop).delete(uploads, true)
    }
    true
  }

  private def stateOf(report: ApplicationReport): String = report.getYarnApplicationState.name

  private def stagingBase: Path = conf.getOption("spark.yarn.stagingDir") match {
    case Some(base) => new Path(base, UserGroupInformation.getCurrentUser.getShortUserName)
    case None       => FileSystem.get(hadoop).getHomeDirectory
  }

  private def tagged(): Seq[ApplicationReport] = {
    val tag = order.text("run")
    val states = EnumSet.allOf(classOf[YarnApplicationState])
    val found = client.getApplications(null, states, Collections.singleton(tag))
    (0 until found.size).map(found.get).filter(_.getApplicationTags.contains(tag))
  }
}
