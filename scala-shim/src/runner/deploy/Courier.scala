package org.apache.spark.deploy.dtc

import java.io.{File, FileOutputStream}
import java.nio.file.{Files, Paths}

import scala.util.Try

import org.apache.spark.SparkConf
import org.apache.spark.deploy.SparkHadoopUtil

/** The command's hands on this machine, with the user's own Hadoop settings and credentials.
  *
  * It stages and submits a driver, if its order has one, and copies what the cluster and the driver
  * say into a journal. When told to stop, or when the command is gone, it withdraws and cleans up.
  */
object Courier {
  def main(args: Array[String]): Unit = {
    val order = Documents.parse(Files.readString(Paths.get(args(0))))
    val conf = new SparkConf()
    // These are the courier's own, and a submission from this JVM would take them over.
    conf.getAll.foreach { case (key, _) => System.clearProperty(key) }
    new Courier(order, conf).run()
    System.exit(0)
  }
}

private final class Courier(order: Fields, conf: SparkConf) {
  private val PollMs = 250L
  private val SilenceMs = 60000L
  private val SettleMs = 5000L
  private val WithdrawalMs = 30000L

  private val journal = new FileOutputStream(local("journal.jsonl"), true)
  private val command = ProcessHandle.of(order.number("commandPid").toLong)
  private var lastStatus = Option.empty[Status]
  @volatile private var isStaged = false

  def run(): Unit = trying("submit") {
    val manager = Manager(order, conf)
    if (order.has("staging")) trying("stage")(deliver(manager)) else withdraw(manager)
  }

  private def deliver(manager: Manager): Unit = {
    val folder = new RunFolder(order.text("staging"), SparkHadoopUtil.get.newConfiguration(conf))
    val sender = new Thread(() => send(manager, folder), "dtc-submit")
    sender.setDaemon(true)
    sender.start()
    try trying("follow")(follow(manager, folder))
    finally {
      // A request that is on its way must arrive before it can be withdrawn.
      sender.join(SettleMs)
      sender.interrupt()
      sender.join(SettleMs)
      if (local("ended").exists) Try(within(SettleMs)(manager.status().forall(_.isOver)))
      withdraw(manager)
      if (isStaged) Try(folder.collect(write))
      trying("remove")(folder.remove())
    }
  }

  private def send(manager: Manager, folder: RunFolder): Unit = {
    trying("stage") {
      folder.stage(new File(order.text("jar")), order.pairs("files"))
      isStaged = true
    }
    if (isStaged && isWanted) trying("submit")(manager.submit(folder))
  }

  private def follow(manager: Manager, folder: RunFolder): Unit = {
    var heardAt = System.currentTimeMillis
    while (isWanted) {
      val outcome = Try(if (isStaged) {
        if (local("stacks").delete()) folder.askForStacks()
        // Asked first, so that all of a finished driver's record comes before the news of its end.
        val status = manager.status()
        folder.collect(write)
        tell(status)
      })
      if (outcome.isSuccess) heardAt = System.currentTimeMillis
      else if (System.currentTimeMillis - heardAt > SilenceMs) outcome.get
      Thread.sleep(PollMs)
    }
  }

  private def withdraw(manager: Manager): Unit = trying("withdraw") {
    tell(manager.status())
    if (!within(WithdrawalMs)(manager.withdraw()))
      throw new IllegalStateException("The cluster still lists it as running.")
    write(Documents.line("withdrawn"))
  }

  private def tell(status: Option[Status]): Unit = for (now <- status if status != lastStatus) {
    lastStatus = status
    val facts = Seq("id" -> now.id, "state" -> now.state, "detail" -> now.detail)
    write(Documents.line("status", facts :+ ("isOver" -> now.isOver): _*))
  }

  private def isWanted: Boolean = !local("stop").exists && command.isPresent && command.get.isAlive

  private def within(milliseconds: Long)(isDone: => Boolean): Boolean = {
    val deadline = System.currentTimeMillis + milliseconds
    var done = isDone
    while (!done && System.currentTimeMillis < deadline) {
      Thread.sleep(PollMs)
      done = isDone
    }
    done
  }

  private def trying(step: String)(work: => Unit): Unit =
    try work
    catch {
      case thrown: Throwable =>
        thrown.printStackTrace()
        write(Documents.line("failed", "step" -> step, "cause" -> Documents.describe(thrown)))
    }

  private def write(lines: Array[Byte]): Unit = synchronized(journal.write(lines))

  private def local(name: String): File = new File(order.text("folder"), name)
}
