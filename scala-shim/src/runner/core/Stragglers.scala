package sparkdtc.internal.runner

import java.io.File
import java.nio.charset.StandardCharsets.ISO_8859_1
import java.nio.file.{Files, Paths}
import java.util.TimerTask
import java.util.concurrent.{ScheduledThreadPoolExecutor, ThreadPoolExecutor}

import scala.util.Try

/** Finds what a run has left at work, which would go on with the old code during later runs. */
object Stragglers {
  private val StreamThreads = Seq("stream execution thread", "JobGenerator")
  private val CancelledTimerTask = 3
  private val ProcessLooks = 20
  private val LookMs = 25L

  /** Of any session, or of a `StreamingContext`. */
  def isStreaming: Boolean =
    ProjectLoader.threads().exists(thread => StreamThreads.exists(thread.getName.startsWith))

  /** A task that repeats may move from a stack to its queue between two looks, hence the third. */
  private[runner] def inThisJvm: Option[String] = scheduled
    .orElse(running)
    .orElse(scheduled)
    .orElse(Some("a test left a stream running").filter(_ => isStreaming))

  /** This JVM's descendants, and on Linux also the orphans in its process group. */
  private[runner] def processes(): Set[Long] = {
    val descendants = ProcessHandle.current.descendants.mapToLong(_.pid).toArray.toSet
    val all = Option(new File("/proc").list()).toSeq.flatMap(_.toSeq).filter(_.forall(_.isDigit))
    val own = groupOf("self")
    descendants ++ all.filter(pid => own.isDefined && groupOf(pid) == own).map(_.toLong)
  }

  /** Spark's own clean-up runs `rm` at any moment, so a process gets a while to end. */
  private[runner] def processSince(before: Set[Long]): Option[String] = {
    // A local cluster's executors are meant to stay. Its workers have a thread for each.
    def executors = ProjectLoader.threads().count(_.getName.startsWith("ExecutorRunner for "))
    def isLeft = (processes() -- before).size > executors
    val stays = (1 to ProcessLooks).forall(_ => isLeft && { Thread.sleep(LookMs); true })
    Some("a test left a process running").filter(_ => stays)
  }

  /** Since Java 19 a thread keeps its task in a holder. */
  private[runner] def taskOf(thread: Thread): Option[AnyRef] =
    if (Runtime.version.feature < 19) part(thread, "target")
    else part(thread, "holder").flatMap(part(_, "task"))

  private[runner] def pools(): Seq[ThreadPoolExecutor] = ProjectLoader
    .threads()
    .flatMap(taskOf)
    .filter(_.getClass.getEnclosingClass == classOf[ThreadPoolExecutor])
    .flatMap(part(_, "this$0"))
    .collect { case pool: ThreadPoolExecutor => pool }
    .distinct

  private def running: Option[String] = ProjectLoader
    .threads()
    .find(_.getStackTrace.exists(_.getClassLoaderName == ProjectLoader.Name))
    .map(thread => s"""a test left the thread "${thread.getName}" running""")

  private def scheduled: Option[String] = (poolTasks ++ timerTasks)
    .find(ProjectLoader.made)
    .map(task => s"a test left a task of ${task.getClass.getName.takeWhile(_ != '$')} scheduled")

  private def poolTasks: Seq[AnyRef] = pools()
    .collect { case pool: ScheduledThreadPoolExecutor => pool }
    .flatMap(pool => Classes.listOf(pool.getQueue))
    .flatMap(part(_, "callable"))
    .flatMap(callable => callable +: part(callable, "task").toSeq)

  private def timerTasks: Seq[AnyRef] = ProjectLoader
    .threads()
    .filter(_.getClass.getName == "java.util.TimerThread")
    .flatMap(part(_, "queue"))
    .flatMap(Reflect.get[Array[TimerTask]](_, "queue").toSeq)
    .filter(task => task != null && !part(task, "state").contains(Int.box(CancelledTimerTask)))

  private def part(owner: AnyRef, name: String): Option[AnyRef] =
    Try(Reflect.get[AnyRef](owner, name)).toOption.flatMap(Option(_))

  /** After the name in brackets come the state, the parent and the group. A zombie has ended. */
  private def groupOf(pid: String): Option[String] =
    Try(Files.readString(Paths.get("/proc", pid, "stat"), ISO_8859_1)).toOption
      .map(text => text.drop(text.lastIndexOf(')') + 2).split(' '))
      .collect { case fields if fields.length > 2 && fields(0) != "Z" => fields(2) }
}
