package sparkdtc.internal.runner

import org.scalatest.{
  Args,
  ConfigMap,
  DoNotDiscover,
  DynaTags,
  Filter,
  Reporter,
  Stopper,
  Suite,
  WrapWith
}
import org.scalatest.events._
import org.scalatest.exceptions.{StackDepthException, TestFailedException}

/** ScalaTest 3. Its releases agree in source but not in bytecode, so this is built for each. */
final class ScalaTestAdapter(options: Options) extends Adapter {
  private val Unselected = "sparkdtc.Unselected"

  options.args.grouped(2).collect { case Seq("-F", factor) => factor.toDouble }.foreach { factor =>
    val runner = org.scalatest.tools.Runner
    runner.getClass
      .getMethod("spanScaleFactor_$eq", classOf[Double])
      .invoke(runner, Double.box(factor))
  }

  def claims(target: Target): Boolean = target.concrete.exists { found =>
    val isSuite = target.constructible.exists(classOf[Suite].isAssignableFrom)
    val isNamed = options.args.containsSlice(Seq("--include-hidden", target.name))
    val isVisible = isNamed || !isHidden(found)
    isVisible && (isSuite || found.isAnnotationPresent(classOf[WrapWith]))
  }

  def run(run: SuiteRun): Unit = {
    val root = instantiate(run.target.concrete.get)
    val suites = withNested(root)
    if (suites.tail.nonEmpty)
      Channel.emit("nested", "parent" -> run.suite, "suites" -> suites.tail.map(_.suiteId))
    run.declare(suites.flatMap { suite =>
      val (prefix, tags) = (prefixOf(suite, root, run), suite.tags)
      suite.testNames.toSeq.map { name =>
        Test((suite.suiteId, name), s"$prefix::$name", tags.getOrElse(name, Set.empty[String]))
      }
    })
    if (run.isWorthRunning) {
      for (suite <- suites if run.ranks.nonEmpty) {
        val prefix = prefixOf(suite, root, run)
        TestOrder.impose(suite, name => run.ranks.getOrElse(s"$prefix::$name", Int.MaxValue))
      }
      val unwanted = suites.groupBy(_.suiteId).map { case (id, same) =>
        id -> same
          .flatMap(_.testNames)
          .filterNot(name => run.wants((id, name)))
          .map(_ -> Set(Unselected))
          .toMap
      }
      val filter = Filter(
        tagsToExclude = Set("org.scalatest.Ignore", Unselected),
        dynaTags = DynaTags(Map.empty, unwanted)
      )
      val stopper = new Stopper {
        @volatile private var isRequested = false
        def stopRequested: Boolean = isRequested || run.isStopping
        def requestStop(): Unit = isRequested = true
      }
      val status =
        root.run(None, Args(new Listener(run), stopper, filter, new ConfigMap(options.config)))
      status.waitUntilCompleted()
      status.unreportedException.foreach(thrown => throw thrown)
      if (!status.succeeds())
        run.mustHaveFailed("ScalaTest says that it failed, but names no test.")
    }
  }

  private def isHidden(found: Class[_]): Boolean = found.isAnnotationPresent(classOf[DoNotDiscover])

  private def instantiate(found: Class[_]): Suite = Option(
    found.getAnnotation(classOf[WrapWith])
  ) match {
    case Some(wrap) => wrap.value.getDeclaredConstructor(classOf[Class[_]]).newInstance(found)
    case None       => found.getConstructor().newInstance().asInstanceOf[Suite]
  }

  private def withNested(suite: Suite): Seq[Suite] = suite +: suite.nestedSuites.flatMap(withNested)

  /** A nested suite may also run on its own, or in another parent, so it needs its parent's name. */
  private def prefixOf(suite: Suite, root: Suite, run: SuiteRun): String =
    if (suite eq root) run.suite else run.idOf(suite.suiteId)

  /** ScalaTest calls it on the test's own thread, before the test's fixtures are torn down. */
  private final class Listener(run: SuiteRun) extends Reporter {
    override def apply(event: Event): Unit = event match {
      case e: TestStarting  => run.start(key(e.suiteId, e.testName))
      case e: TestSucceeded => run.end(key(e.suiteId, e.testName), Verdict.passed)
      case e: TestFailed    => run.end(key(e.suiteId, e.testName), failure(e.message, e.throwable))
      case e: TestCanceled =>
        run.end(key(e.suiteId, e.testName), Verdict.skipped(s"canceled: ${e.message}"))
      case e: TestPending   => run.end(key(e.suiteId, e.testName), Verdict.skipped("pending"))
      case e: TestIgnored   => run.end(key(e.suiteId, e.testName), Verdict.skipped("ignored"))
      case e: SuiteAborted  => run.abort(failure(e.message, e.throwable))
      case e: InfoProvided  => println(e.message)
      case e: NoteProvided  => println(e.message)
      case e: AlertProvided => println(e.message)
      case _                => ()
    }

    /** A suite with a `run` of its own may report tests that it never listed. */
    private def key(suiteId: String, name: String): (String, String) = {
      if (!run.knows((suiteId, name))) run.declare(Seq(Test((suiteId, name), run.idOf(name))))
      (suiteId, name)
    }

    private def failure(message: String, thrown: Option[Throwable]): Verdict = thrown match {
      case Some(assertion: TestFailedException) if assertion.message.isDefined =>
        Verdict(
          Verdict.Failed,
          assertion.message,
          thrown,
          assertion.failedCodeFileNameAndLineNumberString
        )
      case Some(located: StackDepthException) =>
        Verdict.failed(located).copy(site = located.failedCodeFileNameAndLineNumberString)
      case _ => thrown.fold(Verdict.failed(message))(Verdict.failed(_: Throwable))
    }
  }
}
