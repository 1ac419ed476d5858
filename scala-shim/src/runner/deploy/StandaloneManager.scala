package org.apache.spark.deploy.dtc

import scala.reflect.ClassTag
import scala.util.Try

import org.apache.hadoop.security.UserGroupInformation
import org.apache.spark.{SecurityManager, SparkConf}
import org.apache.spark.deploy.{Command, DriverDescription}
import org.apache.spark.deploy.DeployMessages._
import org.apache.spark.deploy.master.Master
import org.apache.spark.launcher.JavaModuleOptions
import org.apache.spark.resource.ResourceUtils
import org.apache.spark.rpc.{RpcAddress, RpcEnv}
import org.apache.spark.util.Utils

/** Sends the master what spark-submit would. That itself would also copy this machine's whole
  * environment to the node, tell the driver's id only to its log, and end the JVM.
  */
private final class StandaloneManager(order: Fields, conf: SparkConf) extends Manager {
  private val Over = Set("FINISHED", "KILLED", "FAILED", "ERROR")

  private val rpc =
    RpcEnv.create("harness", Utils.localHostName(), 0, conf, new SecurityManager(conf), true)
  private val masters = Utils.parseStandaloneMasterUrls(order.text("master")).toSeq
  @volatile private var driver = Option.empty[String]

  def submit(folder: RunFolder): Unit = {
    val submitted = order.pairs("submitted")
    val settings = new SparkConf(false).setAll(submitted)
    val command = Command(
      "org.apache.spark.deploy.worker.DriverWrapper",
      Seq("{{WORKER_URL}}", "{{USER_JAR}}", Manager.MainClass, folder.path),
      // The folder is this user's alone, and the worker may run as another.
      Map("HADOOP_USER_NAME" -> UserGroupInformation.getCurrentUser.getShortUserName),
      Nil,
      Nil,
      JavaModuleOptions.defaultModuleOptions.split(' ').toList ++
        submitted.map { case (key, value) => s"-D$key=$value" }
    )
    val description = new DriverDescription(
      folder.jar.toUri.toString,
      settings.getSizeAsMb("spark.driver.memory", "1g").toInt,
      settings.getInt("spark.driver.cores", 1),
      settings.getBoolean("spark.driver.supervise", false),
      command,
      ResourceUtils.parseResourceRequirements(settings, "spark.driver")
    )
    val answer = ask[SubmitDriverResponse](RequestSubmitDriver(description))(_.success)
    driver = Some(answer.driverId.getOrElse(throw new IllegalStateException(answer.message)))
  }

  def status(): Option[Status] = driver.map { id =>
    val answer = ask[DriverStatusResponse](RequestDriverStatus(id))(_.found)
    // A master that is not in charge has not found it either, and says so with an exception.
    if (!answer.found) answer.exception.foreach(thrown => throw thrown)
    val state = answer.state.fold("FORGOTTEN")(_.toString)
    val detail = answer.exception.fold("")(Documents.describe)
    Status(id, state, !answer.found || Over(state), detail)
  }

  def withdraw(): Boolean = status().filterNot(_.isOver).fold(true) { running =>
    ask[KillDriverResponse](RequestKillDriver(running.id))(_.success)
    false
  }

  /** Of several masters, only the one in charge gives a good answer. */
  private def ask[Answer: ClassTag](request: Any)(isGood: Answer => Boolean): Answer = {
    val answers = masters.iterator.map { url =>
      Try(rpc.setupEndpointRef(RpcAddress.fromSparkURL(url), Master.ENDPOINT_NAME))
        .map(_.askSync[Answer](request))
    }
    val (bad, rest) = answers.span(!_.toOption.exists(isGood))
    val refusals = bad.toList
    (if (rest.hasNext) rest.next() else refusals.find(_.isSuccess).getOrElse(refusals.head)).get
  }
}
