package org.apache.spark.sql.dtc.runner

import java.io.File
import java.nio.file.{Files, Path, Paths}
import java.util.{Collections, Map => JMap}

import scala.collection.mutable
import scala.concurrent.duration._

import org.apache.spark.SparkContext
import org.apache.spark.api.plugin.{DriverPlugin, ExecutorPlugin, PluginContext, SparkPlugin}
import org.apache.spark.rpc.{RpcEndpointRef, RpcTimeout}

import sparkdtc.internal.runner.Server

/** Brings each warm run's version of the project's classes to executors that outlive the run. Spark
  * itself never lets go of a jar.
  */
final class CodePlugin extends SparkPlugin {
  override def driverPlugin(): DriverPlugin = new CodePlugin.Source

  override def executorPlugin(): ExecutorPlugin = new ExecutorCode
}

private[runner] object CodePlugin {
  private val Patience = new RpcTimeout(30.seconds, "the wait for an executor to take new code")

  @volatile private var source: Source = _
  @volatile private var current = Option.empty[Path]
  private var versions = 0

  private lazy val folder: Path = Files.createDirectories(Server.home.get.resolve("code"))

  def jar: Option[Path] = current

  /** Keeps the run's jar, since an executor may start when the run's own folder is gone. */
  def stage(packed: Option[String]): Unit = {
    val last = current
    versions += 1
    current =
      packed.map(file => Files.copy(Paths.get(file), folder.resolve(s"project-$versions.jar")))
    last.foreach(Files.delete)
  }

  /** Returns when every executor has the staged jar in place of the last. Throws if one has not. */
  def push(): Unit = source.push()

  private final class Source extends DriverPlugin {
    private val executors = mutable.Map.empty[String, RpcEndpointRef]
    private var context: SparkContext = _
    private var base = ""

    override def init(sc: SparkContext, plugin: PluginContext): JMap[String, String] = {
      context = sc
      base = sc.env.rpcEnv.fileServer.addDirectory("/dtc-code", new File(folder.toString))
      source = this
      Collections.emptyMap()
    }

    override def receive(message: Any): AnyRef = synchronized {
      val (id, endpoint) = message.asInstanceOf[(String, RpcEndpointRef)]
      executors(id) = endpoint
      address
    }

    def push(): Unit = {
      val (uri, known) = synchronized((address, executors.toMap))
      val live = context.getExecutorIds().toSet
      val answers = known.collect {
        case (id, endpoint) if live(id) => endpoint.ask[Boolean](uri, Patience)
      }
      answers.foreach(Patience.awaitResult(_))
    }

    private def address: String = current.fold("")(file => s"$base/${file.getFileName}")
  }
}
