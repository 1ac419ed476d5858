package sparkdtc.internal.runner

import java.util.Locale

import scala.collection.mutable

/** A test as its framework knows it.
  *
  * @param key what the framework's events call it; tests that share a key run in the order declared
  * @param group the id of the method that it is an invocation of
  * @param isTagChecked the framework itself has chosen it by its tags
  */
final case class Test(
    key: Any,
    id: String,
    tags: Set[String] = Set.empty,
    group: Option[String] = None,
    isTagChecked: Boolean = false
)

/** The books of one run of one suite. An adapter declares the tests, runs those that are wanted, and
  * says how each went; all rules on ids, selection and blame are here. Any thread may call it.
  */
final class SuiteRun private[runner] (
    val target: Target,
    options: Options,
    isPunctual: Boolean,
    place: Place,
    driver: Driver
) extends Turn {
  import SuiteRun._

  private val cases = mutable.LinkedHashMap.empty[Any, Vector[Case]]
  private val ids = mutable.Set.empty[String]
  private var open = Option.empty[Case]
  private var isAborted = false
  @volatile private var hasVerdicts = false
  @volatile private var hasFailure = false

  /** Some tests are marked to keep their master, and wait for a run of their own. */
  @volatile private[runner] var hasDeferred = false

  /** A fatal error in one test ended the framework's run, so the rest need another. */
  @volatile private[runner] var isCutShort = false

  private val tracing = driver.plan.tracing
  tracing.suiteStarted(target, isPunctual)

  def suite: String = target.name
  def keepsMaster: Boolean = place.keepsMaster
  def isUnderWay: Boolean = hasVerdicts
  def restart(reason: String): Nothing = driver.restart(suite, place, reason)

  /** No further test may start. */
  def isStopping: Boolean = driver.isStopping

  /** The folder in which `harness generate` asks. */
  def questions: Option[String] = driver.plan.generate

  def idOf(name: String): String = s"$suite::$name"

  def declare(tests: Seq[Test]): Unit = synchronized {
    val added = tests.map { test =>
      val numbered = Iterator(test.id) ++ Iterator.from(2).map(n => s"${test.id} ($n)")
      val id = numbered.find(ids.add).get
      val one = new Case(test, id, wouldRun(test.copy(id = id)))
      cases(test.key) = cases.getOrElse(test.key, Vector.empty) :+ one
      one
    }
    val wanted = added.filter(_.isWanted).map(_.id)
    if (wanted.nonEmpty) Channel.emit("selected", "ids" -> wanted)
  }

  /** Whether a test that is not declared yet would be wanted. */
  def wouldRun(test: Test): Boolean = synchronized {
    val isChosen = !driver.ended(test.id) && options.selects(test.id) &&
      driver.plan.selects(test.id, suite +: test.group.toSeq) &&
      (test.isTagChecked || options.allows(test.tags))
    val isMarked = Contexts.forcedMaster.isDefined && test.tags.exists(isMark)
    hasDeferred ||= isChosen && isMarked && !keepsMaster
    isChosen && (keepsMaster || !isMarked)
  }

  /** Whether the plan asks by name for a test whose id starts so. */
  def isNamed(prefix: String): Boolean = driver.plan.names(prefix)

  /** The order in which the plan wants tests to run, by their ids. It is empty if any will do. */
  def ranks: Map[String, Int] = driver.plan.ranks

  def isDone(id: String): Boolean = synchronized(driver.ended(id))

  def knows(key: Any): Boolean = synchronized(cases.contains(key))

  def wants(key: Any): Boolean = synchronized(cases.get(key).exists(_.exists(_.isWanted)))

  def awaits(key: Any): Boolean = synchronized(cases.get(key).exists(_.exists(_.isDue)))

  def wantsAll: Boolean = synchronized(cases.values.flatten.forall(_.isWanted))

  /** A suite that declares no test may still make some as it runs. */
  def isWorthRunning: Boolean = synchronized {
    if (cases.nonEmpty) cases.values.flatten.exists(_.isWanted)
    else options.selectsAll && driver.plan.selectsAllOf(suite)
  }

  def start(key: Any): Unit = synchronized {
    val one = next(key)
    if (one.isWanted && !open.contains(one)) {
      driver.holdIfExiting()
      // A framework that cannot be told to stop is stopped here.
      if (isStopping) driver.finish()
      one.startedAt = Some(System.nanoTime())
      open = Some(one)
      tracing.testStarted(one.id)
      Channel.emit("test-start", "id" -> one.id)
    }
  }

  def end(key: Any, verdict: Verdict): Unit = synchronized(conclude(next(key), verdict))

  /** For a test that is known only once it is over. */
  def report(test: Test, verdict: Verdict, durationMs: Long = 0): Unit = synchronized {
    if (!isStopping) {
      declare(Seq(test))
      if (verdict.status != Verdict.Skipped) start(test.key)
      open.foreach(one => one.startedAt = one.startedAt.map(_ - durationMs.max(0) * NanosPerMs))
      end(test.key, verdict)
    }
  }

  /** Runs `body` as the test, if that is wanted. */
  def attempt(key: Any)(body: => Verdict): Unit = if (wants(key) && !isStopping) {
    start(key)
    val verdict =
      try body
      catch { case thrown: Throwable => failure(thrown) }
    end(key, verdict)
  }

  /** The suite failed outside its tests, or the framework let a test's fatal error through. */
  def abort(verdict: Verdict): Unit = synchronized {
    val error = verdict.asError
    open match {
      case Some(one) =>
        isCutShort = true
        conclude(one, error)
      case None if isAborted => error.trace.foreach(System.err.println)
      case None =>
        isAborted = true
        // Once tests have ended, a fresh driver would not come to the teardown again.
        publish(suite, error, None, mayRestart = !hasVerdicts)
    }
  }

  /** The framework holds that the suite failed, whatever it said of the tests. */
  def mustHaveFailed(message: String): Unit = if (!hasFailure) abort(Verdict.error(message))

  private[runner] def failure(thrown: Throwable): Verdict = {
    if (thrown.isInstanceOf[OutOfMemoryError]) driver.releaseReserve()
    Verdict.failed(thrown)
  }

  /** A test that the framework listed and never ended is no pass. */
  private[runner] def close(): Unit = synchronized {
    open.foreach(conclude(_, Verdict.error(s"${options.name} never gave this test's result.")))
    val isExplained = isAborted || isCutShort || isStopping
    val message = s"${options.name} listed this test, but never ran it. Look for an override of " +
      "the suite's run method, or for a custom runner."
    if (!isExplained)
      cases.values.flatten.filter(_.isDue).foreach(conclude(_, Verdict.error(message)))
    isCutShort &&= !isAborted && cases.values.flatten.exists(_.isDue)
    tracing.suiteEnded()
  }

  /** A framework that runs a test more often than it declared it gets a new id each time. */
  private def next(key: Any): Case = cases(key).find(!_.hasEnded).getOrElse {
    val first = cases(key).head
    if (first.isWanted) declare(Seq(first.test))
    cases(key).last
  }

  private def conclude(one: Case, reported: Verdict): Unit = {
    one.hasEnded = true
    if (one.isWanted && (one.startedAt.isDefined || !isStopping)) {
      driver.holdIfExiting()
      val verdict =
        try {
          if (one.startedAt.isDefined && !reported.thrown.exists(Causes.isOutOfMemory))
            driver.afterTest()
          reported
        } catch { case thrown: Throwable => if (reported.isFailure) reported else failure(thrown) }
      open = open.filter(_ ne one)
      publish(one.id, verdict, one.startedAt, mayRestart = true)
    }
  }

  private def publish(
      id: String,
      verdict: Verdict,
      since: Option[Long],
      mayRestart: Boolean
  ): Unit = {
    driver.holdIfExiting()
    val isOutOfMemory = verdict.thrown.exists(Causes.isOutOfMemory)
    if (isOutOfMemory) driver.releaseReserve()
    else {
      driver.contexts.settle()
      for (trace <- verdict.trace if verdict.isFailure) {
        if (mayRestart) driver.reconsider(suite, place, trace)
        driver.suspect(suite, trace)
      }
      WarmRuns.unseenProperty.foreach { name =>
        val reason = "Typesafe Config keeps the system properties that it first saw"
        driver.startOverCold(suite, s"$reason, and $suite sets $name, so it runs cold.", reason)
      }
    }
    val advice =
      if (isOutOfMemory) Some(memoryAdvice) else verdict.thrown.flatMap(Causes.advice(_, suite))
    val status = if (isOutOfMemory) Verdict.Error else verdict.status
    // The advice follows the first line, where a reporter that shortens messages still shows it.
    val message = verdict.message.map { text =>
      val (cause, rest) = text.span(_ != '\n')
      cause + advice.fold("")("\n" + _) + rest
    }
    val durationMs = since.fold(0L)(start => (System.nanoTime() - start) / NanosPerMs)
    if (!isOutOfMemory) tracing.testEnded(id)
    verdict.copy(status = status, message = message).emit(id, durationMs, keepsMaster)
    driver.ended += id
    hasVerdicts = true
    hasFailure ||= verdict.isFailure
    driver.hasFailure ||= verdict.isFailure
    if (isOutOfMemory && isStopping) driver.finish()
    if (isOutOfMemory) restart(s"$id ran out of memory, so the remaining tests get a new driver.")
  }
}

private object SuiteRun {
  private val NanosPerMs = 1000L * 1000

  private final class Case(val test: Test, val id: String, val isWanted: Boolean) {
    var startedAt = Option.empty[Long]
    var hasEnded = false
    def isDue: Boolean = isWanted && !hasEnded
  }

  /** The name of Python's mark counts too. */
  private def isMark(tag: String): Boolean =
    Set("sparkdtc.keepmaster", "keepmaster", "keep_master")(tag.toLowerCase(Locale.ROOT))

  private def memoryAdvice: String =
    s"It ran out of memory. The driver's heap is ${Runtime.getRuntime.maxMemory >> 20} MB; raise " +
      "it with --conf spark.driver.memory=SIZE, or an executor's with spark.executor.memory."
}
