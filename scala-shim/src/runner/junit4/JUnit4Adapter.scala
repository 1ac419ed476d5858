package sparkdtc.internal.runner

import scala.collection.concurrent.TrieMap

import org.junit.experimental.categories.Category
import org.junit.internal.runners.ErrorReportingRunner
import org.junit.runner.{Description, Request, RunWith}
import org.junit.runner.manipulation.{Filter, Filterable}
import org.junit.runner.notification.{Failure, RunListener, RunNotifier, StoppedByUserException}

/** JUnit 3 and 4, with any `@RunWith`. */
class JUnit4Adapter(options: Options) extends Adapter {
  def claims(target: Target): Boolean = target.concrete.exists { found =>
    val isOurs = !Classes.lineage(found).exists(_.getName == "munit.Suite")
    // That runner only hands the class to the JUnit Platform, which gets it from us.
    val runner = Option(found.getAnnotation(classOf[RunWith])).map(_.value.getSimpleName)
    def hasTests = Classes.lineage(found).flatMap(_.getDeclaredMethods).exists { method =>
      method.isAnnotationPresent(classOf[org.junit.Test])
    }
    isOurs && runner.fold(classOf[junit.framework.TestCase].isAssignableFrom(found) || hasTests)(
      _ != "JUnitPlatform"
    )
  }

  override def shares(target: Target): Boolean =
    !target.concrete.exists(_.isAnnotationPresent(classOf[RunWith]))

  def run(run: SuiteRun): Unit = {
    val runner = Request.aClass(run.target.concrete.get).getRunner
    // Its one test stands for the class, which JUnit could not load or finds malformed.
    val isBroken = runner.isInstanceOf[ErrorReportingRunner]
    if (!isBroken) run.declare(leaves(runner.getDescription).map(test(_, run)))
    if (isBroken || run.isWorthRunning) {
      runner match {
        case filterable: Filterable if !run.wantsAll => filterable.filter(new Wanted(run))
        case _                                       => ()
      }
      val notifier = new RunNotifier
      notifier.addListener(new Listener(run, notifier))
      try runner.run(notifier)
      catch { case _: StoppedByUserException if run.isStopping => () }
    }
  }

  protected def tagsOf(test: Description): Set[String] = {
    val ofClass = Option(test.getTestClass).flatMap(c => Option(c.getAnnotation(classOf[Category])))
    val categories = (Option(test.getAnnotation(classOf[Category])) ++ ofClass).flatMap(_.value)
    categories.flatMap(Classes.lineage).flatMap(c => Seq(c.getName, c.getSimpleName)).toSet
  }

  private def leaves(parent: Description): Seq[Description] =
    Classes
      .listOf(parent.getChildren)
      .flatMap(child => if (child.isTest) Seq(child) else leaves(child))

  private def test(leaf: Description, run: SuiteRun): Test = {
    val owner = leaf.getClassName
    val id = Option(leaf.getMethodName) match {
      case Some(name) if owner == run.suite => run.idOf(name)
      case Some(name)                 => run.idOf(s"${owner.stripPrefix(run.suite + "$")}.$name")
      case None if owner == run.suite => run.suite
      case None                       => run.idOf(leaf.getDisplayName)
    }
    Test(leaf, id, tagsOf(leaf))
  }

  private final class Wanted(run: SuiteRun) extends Filter {
    def shouldRun(node: Description): Boolean = run.wants(node) || leaves(node).exists(run.wants)
    def describe(): String = s"the chosen tests of ${options.name}"
  }

  private final class Listener(run: SuiteRun, notifier: RunNotifier) extends RunListener {
    private val open = TrieMap.empty[Description, Verdict]

    override def testStarted(test: Description): Unit = {
      open(test) = Verdict.passed
      if (run.knows(test)) run.start(test)
    }

    override def testFailure(failure: Failure): Unit =
      if (!failure.getException.isInstanceOf[StoppedByUserException]) {
        val test = failure.getDescription
        open.get(test) match {
          // The first failure is the body's, and any other its teardown's.
          case Some(first) if first.isFailure =>
            first.thrown
              .filter(_ ne failure.getException)
              .foreach(_.addSuppressed(failure.getException))
          case Some(_)                  => open(test) = run.failure(failure.getException)
          case None if run.awaits(test) => end(test, run.failure(failure.getException))
          case None                     => run.abort(run.failure(failure.getException))
        }
      }

    override def testAssumptionFailure(failure: Failure): Unit = {
      val verdict = Verdict.skipped(s"assumption failed: ${failure.getMessage}")
      open.get(failure.getDescription) match {
        case Some(first) => if (!first.isFailure) open(failure.getDescription) = verdict
        case None        => skip(failure.getDescription, verdict)
      }
    }

    override def testIgnored(test: Description): Unit = open.remove(test) match {
      case Some(first) if first.isFailure => end(test, first)
      case _                              => skip(test, Verdict.skipped("ignored"))
    }

    override def testFinished(test: Description): Unit = open.remove(test).foreach(end(test, _))

    private def skip(node: Description, verdict: Verdict): Unit =
      if (node.isTest) end(node, verdict)
      else leaves(node).filter(run.awaits).foreach(end(_, verdict))

    /** MUnit reports a failure of `beforeAll` or `afterAll` as that of a test which it never listed. */
    private def end(node: Description, verdict: Verdict): Unit = {
      if (run.knows(node)) run.end(node, verdict)
      else if (verdict.isFailure) run.abort(verdict)
      else run.report(test(node, run), verdict)
      if (run.isStopping) notifier.pleaseStop()
    }
  }
}

/** MUnit is a JUnit 4 runner, under sbt as well. */
final class MUnitAdapter(options: Options) extends JUnit4Adapter(options) {
  override def claims(target: Target): Boolean =
    target.constructible.exists(Classes.lineage(_).exists(_.getName == "munit.Suite"))

  override protected def tagsOf(test: Description): Set[String] =
    super.tagsOf(test) ++ Classes.listOf(test.getAnnotations).flatMap { tag =>
      Classes
        .lineage(tag.getClass)
        .find(_.getName == "munit.Tag")
        .map(_.getMethod("value").invoke(tag).toString)
    }
}
