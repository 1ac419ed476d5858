package sparkdtc.internal.store

import java.io.IOException
import java.util.concurrent.{Callable, ExecutionException, Executors, Future, TimeoutException}

import scala.collection.concurrent.TrieMap
import scala.concurrent.duration._

import sparkdtc.internal.PerRun

/** Bounds the wait for a remote store. Hadoop's clients retry for many minutes, their settings are
  * shared with the user's job, and not all of them heed an interrupt; so another thread asks.
  */
private[store] object Patience {

  /** For the first sign of life. */
  val Probe: FiniteDuration = 20.seconds

  /** HDFS gives a datanode a minute before it turns to another replica. */
  val Request: FiniteDuration = 90.seconds

  /** A write or a close may wait for whole blocks to be uploaded. */
  val Upload: FiniteDuration = 5.minutes

  private val Rest = 1.minute
  private val leftAlone = PerRun(TrieMap.empty[String, (Deadline, String)])(_.clear())

  private val threads = Executors.newCachedThreadPool { (work: Runnable) =>
    val thread = new Thread(work, "dtc-store-request")
    thread.setDaemon(true)
    thread
  }

  def within[A](limit: FiniteDuration, store: String)(request: => A): A = {
    for ((until, why) <- leftAlone.get(store) if until.hasTimeLeft()) throw new IOException(why)
    val answer = submit(request)
    try await(answer, limit.fromNow)
    catch {
      case failure: ExecutionException => throw failure.getCause
      case _: TimeoutException =>
        answer.cancel(true)
        val why = s"no answer in ${limit.toSeconds} s"
        leaveAlone(store, why)
        throw new IOException(why)
    }
  }

  /** For work whose every request is bounded already. */
  def together[A, B](items: Vector[A])(work: A => B): Vector[B] =
    try items.map(item => submit(work(item))).map(await(_, 1.day.fromNow))
    catch { case failure: ExecutionException => throw failure.getCause }

  private def submit[A](work: => A): Future[A] = {
    val loader = Thread.currentThread().getContextClassLoader
    threads.submit(new Callable[A] {
      def call(): A = {
        // Hadoop finds file systems and credential providers through it.
        Thread.currentThread().setContextClassLoader(loader)
        work
      }
    })
  }

  /** Fails requests at once for a while, or every mark and every retried task would wait anew. */
  def leaveAlone(store: String, why: String): Unit = leftAlone(store) = (Rest.fromNow, why)

  /** An interrupt is put off: a cancelled task must still close and remove its file, in order. */
  private def await[A](answer: Future[A], deadline: Deadline): A =
    try answer.get(deadline.timeLeft.toNanos, NANOSECONDS)
    catch {
      case _: InterruptedException =>
        try await(answer, deadline)
        finally Thread.currentThread().interrupt()
    }
}
