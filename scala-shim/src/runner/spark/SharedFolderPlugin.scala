package org.apache.spark.sql.dtc.runner

import java.io.File
import java.nio.file.{Files, Path, Paths}
import java.util.{Map => JMap}

import scala.util.Try

import org.apache.spark.TaskFailedReason
import org.apache.spark.api.plugin.{DriverPlugin, ExecutorPlugin, PluginContext, SparkPlugin}

/** Makes a relative path mean the same to a task as to the driver, where both see the same disk.
  *
  * An executor cannot work in the project's folder, because Spark fetches jars into its working
  * directory. So that gets a link to each thing in the project. The links are there only while tasks
  * run: when Spark fetches a file that it finds there already, it makes that one executable.
  */
final class SharedFolderPlugin extends SparkPlugin {
  override def driverPlugin(): DriverPlugin = null

  override def executorPlugin(): ExecutorPlugin = new ExecutorPlugin {
    private var folder = Option.empty[File]
    // Not a count: Spark also reports the failure of a task that never started.
    private var tasks = Set.empty[Thread]
    private var links = List.empty[Path]

    override def init(context: PluginContext, extra: JMap[String, String]): Unit =
      if (context.executorID != "driver")
        folder = context.conf.getOption("spark.dtc.sharedFolder").map(new File(_))

    override def onTaskStart(): Unit = synchronized {
      tasks += Thread.currentThread
      for (item <- folder.flatMap(it => Option(it.listFiles)).toSeq.flatten) {
        val link = Paths.get(item.getName)
        if (!Files.exists(link)) links ++= Try(Files.createSymbolicLink(link, item.toPath)).toOption
      }
    }

    override def onTaskSucceeded(): Unit = end()

    override def onTaskFailed(reason: TaskFailedReason): Unit = end()

    private def end(): Unit = synchronized {
      tasks -= Thread.currentThread
      if (tasks.isEmpty) {
        links.filter(Files.isSymbolicLink(_)).foreach(Files.delete)
        links = Nil
      }
    }
  }
}
