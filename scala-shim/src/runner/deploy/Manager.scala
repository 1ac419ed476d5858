package org.apache.spark.deploy.dtc

import java.io.File

import org.apache.spark.SparkConf
import org.apache.spark.deploy.SparkSubmit

/** What a cluster says of a driver. It never decides a verdict. */
private[dtc] final case class Status(id: String, state: String, isOver: Boolean, detail: String)

/** A cluster manager, as far as one run's driver goes. */
private[dtc] trait Manager {

  /** Asks for `Bootstrap` to be run on the folder. */
  def submit(folder: RunFolder): Unit

  /** Nothing, until the cluster knows of the driver. */
  def status(): Option[Status]

  /** Asks for the end of all that the run has on the cluster. Says whether it is gone already. */
  def withdraw(): Boolean
}

private[dtc] object Manager {
  val MainClass = "org.apache.spark.deploy.dtc.Bootstrap"

  def apply(order: Fields, conf: SparkConf): Manager = order.text("master") match {
    case "yarn"                          => new YarnManager(order, conf)
    case url if url.startsWith("k8s://") => new KubernetesManager(order)
    case _                               => new StandaloneManager(order, conf)
  }

  /** Runs spark-submit in this JVM, where a failure is an exception and not a line in a log. */
  def sparkSubmit(order: Fields, args: String*): Unit = {
    val file = new File(order.text("folder"), "submitted.properties")
    val properties = Documents.writeProperties(file, order.pairs("submitted"))
    val options = Seq("--master", order.text("master"), "--properties-file", properties)
    new SparkSubmit().doSubmit((options ++ args).toArray)
  }

  def submitBootstrap(order: Fields, folder: RunFolder): Unit = {
    val application = Seq("--class", MainClass, folder.jar.toUri.toString, folder.path)
    sparkSubmit(order, Seq("--deploy-mode", "cluster") ++ application: _*)
  }
}

/** Through spark-submit alone, which returns when the driver's pod has ended. */
private final class KubernetesManager(order: Fields) extends Manager {
  private val conf = order.pairs("submitted")
  private val pod = conf.getOrElse("spark.kubernetes.namespace", "default") + ":" +
    conf("spark.kubernetes.driver.pod.name")
  @volatile private var current = Option.empty[Status]

  def submit(folder: RunFolder): Unit = {
    current = Some(Status(pod, "SUBMITTED", isOver = false, ""))
    Manager.submitBootstrap(order, folder)
    current = Some(Status(pod, "ENDED", isOver = true, ""))
  }

  def status(): Option[Status] = current

  def withdraw(): Boolean = {
    if (current.isDefined) Manager.sparkSubmit(order, "--kill", pod)
    true
  }
}
