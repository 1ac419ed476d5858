package org.apache.spark.deploy.dtc

import java.io.{BufferedReader, File, InputStream, InputStreamReader}
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.Files
import java.util.concurrent.TimeUnit.MILLISECONDS

import scala.util.Try

import org.apache.spark.SparkConf
import org.apache.spark.deploy.SparkHadoopUtil
import org.apache.spark.util.Utils

/** What the cluster starts as the driver. Its argument is the run folder.
  *
  * The real driver is a child process, which can thus have the project as its working directory, its
  * own variables and its agent. However the child ends, this is still there to publish the record.
  */
object Bootstrap {
  def main(args: Array[String]): Unit = {
    val hadoop = SparkHadoopUtil.get.newConfiguration(new SparkConf())
    hadoop.setBoolean("fs.automatic.close", false)
    val folder = new RunFolder(args(0), hadoop)
    val attempt = folder.claimAttempt()
    val root = Files.createTempDirectory("harness-driver-").toRealPath().toFile
    val code =
      try new Bootstrap(folder, attempt, root).run()
      finally Try(Utils.deleteRecursively(root)): Unit
    // The hooks are those of a driver that never began, and would tell the cluster so.
    Runtime.getRuntime.halt(code)
  }
}

private final class Bootstrap(folder: RunFolder, attempt: Int, root: File) {
  private val PublishMs = 300L
  private val SilenceMs = 60000L
  private val GraceMs = 5000L

  private val events = Files.createFile(new File(root, "events.jsonl").toPath).toFile
  private val outbox = new Outbox(folder, attempt, events)
  private var publishedAt = System.currentTimeMillis
  @volatile private var isStopped = false

  /** Gives the code for the cluster, where any but 0 asks for another attempt. */
  def run(): Int = {
    val origin = Seq("version" -> Documents.Version, "run" -> folder.name, "root" -> root.getPath)
    outbox.add("start", origin :+ ("host" -> Utils.localHostName()): _*)
    publish()
    val launch = Try(new Launch(folder, root, events))
    val outcome = launch.map(one => supervise(one.start()))
    outcome.failed.foreach(thrown => outbox.add("stderr", "line" -> thrown.toString))
    val code = outcome.getOrElse(127)
    val wantsRetry = code != 0 && launch.toOption.exists(attempt < _.attempts)
    // A driver that the cluster stopped did not end by itself, and its record stays partial.
    if (!isStopped) outbox.add("end", "code" -> code, "isLast" -> !wantsRetry)
    while (!publish()) Thread.sleep(PublishMs)
    if (wantsRetry || isStopped) code
    else {
      if (Launch.isOnYarn) Try(YarnAttempt.finish(code)).failed.foreach(_.printStackTrace())
      0
    }
  }

  private def supervise(driver: Process): Int = {
    Runtime.getRuntime.addShutdownHook(new Thread(() => {
      isStopped = true
      end(driver)
      Try(Utils.deleteRecursively(root)): Unit
    }))
    driver.getOutputStream.close()
    val copiers = Seq(copy(driver.getInputStream, "stdout"), copy(driver.getErrorStream, "stderr"))
    try
      while (!driver.waitFor(PublishMs, MILLISECONDS)) {
        if (Try(folder.takeRequestForStacks()).getOrElse(false)) dumpStacks(driver)
        publish()
      }
    finally end(driver)
    // A process that the driver left behind may hold the pipes open for ever.
    copiers.foreach(_.join(1000))
    driver.exitValue
  }

  /** Throws once the folder has been out of reach for so long that nobody can be listening. */
  private def publish(): Boolean = {
    val outcome = Try(outbox.publish())
    if (outcome.isSuccess) publishedAt = System.currentTimeMillis
    else if (System.currentTimeMillis - publishedAt > SilenceMs) outcome.get
    outcome.isSuccess
  }

  private def copy(stream: InputStream, name: String): Thread = {
    val lines = new BufferedReader(new InputStreamReader(stream, UTF_8)).lines
    val thread = new Thread(() => Try(lines.forEach(one => outbox.add(name, "line" -> one))): Unit)
    thread.setDaemon(true)
    thread.start()
    thread
  }

  private def dumpStacks(driver: Process): Unit =
    for (process <- driver.toHandle +: handles(driver.children))
      Try(new ProcessBuilder("sh", "-c", s"kill -QUIT ${process.pid}").start().waitFor())

  private def end(driver: Process): Unit = {
    val all = driver.toHandle +: handles(driver.descendants)
    driver.toHandle.destroy()
    driver.waitFor(GraceMs, MILLISECONDS)
    all.foreach(_.destroyForcibly())
  }

  private def handles(stream: java.util.stream.Stream[ProcessHandle]): Seq[ProcessHandle] =
    stream.toArray.toSeq.collect { case handle: ProcessHandle => handle }
}
