package sparkdtc.internal.runner

import scala.annotation.tailrec
import scala.util.Try

import sparkdtc.KeepMaster

/** The driver's main class for tests. Its argument is the plan's file. */
object RunSuites {
  def main(args: Array[String]): Unit = {
    val contexts = Contexts.load()
    contexts.watch(steers = true)
    if (Server.home.isDefined) new WarmRuns(contexts).serve()
    run(new Driver(new Plan(args(0)), contexts, sys.env.get(Driver.Resume)))
    // Shutdown hooks run, such as a coverage agent's. Threads that a test left behind do not count.
    sys.exit(0)
  }

  private[runner] def run(driver: Driver): Unit = {
    Channel.emit("run-start")
    new RunSuites(driver).runAll()
  }
}

private final class RunSuites(driver: Driver) {
  import driver.plan

  private val frameworks = plan.frameworks.map(new Framework(_))
  private val threadsAtStart = Thread.activeCount
  @volatile private var current = Option.empty[SuiteRun]

  def runAll(): Unit = {
    blameFullHeaps()
    plan.tracing.unnoticed(WarmRuns.overridden).foreach { name =>
      val reason = s"the project overrides a library's class $name"
      driver.startOverCold(name, s"The driver is a cold one, because $reason.", reason)
    }
    val found = plan.targets.zipWithIndex.collect {
      case (name, index) if index >= driver.resumesAt.index && plan.loads(name) =>
        (name, index, discover(name))
    }
    for ((name, _, result) <- found; problem <- result.swap.toOption; trace <- problem.trace)
      driver.suspect(name, trace)
    val inUse = found.flatMap(_._3.toOption).flatMap(_._2).distinct
    if (!plan.isRetry && plan.done.isEmpty && driver.resumesAt.index == 0)
      checkArguments(inUse.map(_.options))

    found.iterator.takeWhile(_ => !driver.isStopping).foreach {
      case (name, _, Left(problem)) =>
        problem.emit(name, 0)
        driver.hasFailure = true
      case (_, index, Right((target, claimants))) =>
        if (claimants.nonEmpty) recycleIfWorn(target.name, index)
        claimants.foreach(run(target, index, _))
        if (plan.reportLeaks && claimants.nonEmpty) reportLeaks(target.name)
    }
    Channel.emit("suite")
    val objections = inUse.flatMap { framework =>
      Try(framework.adapter.close()).failed.toOption.map { thrown =>
        s"${framework.options.name} failed after its last suite: ${Causes.describe(thrown)}"
      }
    }
    driver.contexts.settle()
    Channel.emit("run-end", "objection" -> objections.headOption)
  }

  private def reportLeaks(suite: String): Unit = {
    val own = driver.contexts.leaks()
    if (own.nonEmpty) Channel.warn(s"$suite left behind: ${own.mkString(", ")}.")
  }

  private def recycleIfWorn(next: String, index: Int): Unit =
    for (last <- current; burden <- Health.burden(threadsAtStart)) {
      val reason = s"After ${last.suite}, $burden, so $next gets a new driver."
      driver.restart(next, Place(index, keepsMaster = false), reason)
    }

  private def discover(name: String): Either[Verdict, (Target, Seq[Framework])] =
    try {
      val target = new Target(name)
      val claimants = frameworks.iterator.filter(_.adapter.claims(target))
      val chosen = if (claimants.hasNext) Seq(claimants.next()) else Nil
      val sharers =
        if (chosen.exists(_.adapter.shares(target))) claimants.filter(_.adapter.shares(target))
        else Nil
      if (chosen.isEmpty && frameworks.forall(_.options.admits(name)))
        orphaned(target).toLeft(target -> Nil)
      else Right(target -> (chosen ++ sharers).filter(_.options.admits(name)))
    } catch { case thrown: Throwable => Left(Verdict.error(thrown)) }

  /** Tests that no framework here can run must not vanish from a run that passes. */
  private def orphaned(target: Target): Option[Verdict] = {
    val methods = target.concrete.toSeq.flatMap(found => Try(found.getMethods.toSeq).getOrElse(Nil))
    val marks = methods.flatMap(_.getAnnotations.map(_.annotationType.getName))
    val isTestCase = Classes.find("junit.framework.TestCase").exists { base =>
      target.concrete.exists(base.isAssignableFrom) && methods.exists(_.getName.startsWith("test"))
    }
    val marked = marks.find(_.endsWith(".Test")).map(mark => s"methods marked @$mark")
    marked.orElse(Some("JUnit 3 tests").filter(_ => isTestCase)).map { tests =>
      Verdict.error(
        s"It has $tests, but no framework on the class path runs them. Add that " +
          "framework's JUnit Platform engine or sbt test interface to the test dependencies, " +
          "or raise JUnit 4 to 4.8 or later."
      )
    }
  }

  /** Only a warning, because another driver of the run may have the suites that they are for. */
  private def checkArguments(inUse: Seq[Options]): Unit = if (inUse.nonEmpty) {
    val names = inUse.map(_.name)
    for ((text, takers) <- plan.asked if takers.intersect(names).isEmpty) {
      Channel.warn(
        s""""$text" is an argument of ${takers.mkString(" or ")}, so it has no effect on """ +
          s"the suites of ${names.mkString(" and ")}."
      )
    }
    for (options <- inUse; text <- options.ignored)
      Channel.warn(s"""The build gives ${options.name} "$text", which has no effect here.""")
  }

  private def run(target: Target, index: Int, framework: Framework): Unit = {
    val isMarked = (target.concrete ++ target.module).exists(classOf[KeepMaster].isAssignableFrom)
    val startsLocal = isMarked || driver.resumesAt == Place(index, keepsMaster = true)

    @tailrec def from(place: Place): Unit = if (!driver.isStopping) {
      val suite =
        new SuiteRun(target, framework.options, framework.adapter.isPunctual, place, driver)
      current = Some(suite)
      Channel.emit("suite", "id" -> target.name)
      // Even a linkage error or a stack overflow is one suite's trouble, not the next one's.
      try {
        driver.contexts.enter(suite)
        framework.adapter.run(suite)
      } catch { case thrown: Throwable => suite.abort(suite.failure(thrown)) }
      suite.close()
      // A test that interrupts its own thread must not fail the next suite's first wait.
      Thread.interrupted()
      if (suite.isCutShort) from(place)
      else if (suite.hasDeferred) from(place.copy(keepsMaster = true))
    }
    from(Place(index, startsLocal && Contexts.forcedMaster.isDefined))
  }

  /** A framework that waits for a future never hears of a fatal error on the future's thread. */
  private def blameFullHeaps(): Unit = {
    val previous = Option(Thread.getDefaultUncaughtExceptionHandler)
    Thread.setDefaultUncaughtExceptionHandler { (thread, thrown) =>
      if (thrown.isInstanceOf[OutOfMemoryError]) current.foreach(s => s.abort(s.failure(thrown)))
      previous.fold {
        System.err.print(s"""Exception in thread "${thread.getName}" """)
        thrown.printStackTrace()
      }(_.uncaughtException(thread, thrown))
    }
  }
}

private final class Framework(val options: Options) {

  // An adapter that does not compile against the project's release is left out of the jar.
  lazy val adapter: Adapter = Classes
    .find(options.adapter)
    .getOrElse(Class.forName("sparkdtc.internal.runner.SbtAdapter", true, Classes.loader))
    .getConstructor(classOf[Options])
    .newInstance(options)
    .asInstanceOf[Adapter]
}
