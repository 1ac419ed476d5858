package sparkdtc.internal.runner

import java.util.ServiceLoader

import scala.util.Try

import org.junit.platform.engine.{DiscoverySelector, TestEngine, TestExecutionResult}
import org.junit.platform.engine.discovery.DiscoverySelectors.{selectClass, selectUniqueId}
import org.junit.platform.launcher._
import org.junit.platform.launcher.core.{LauncherDiscoveryRequestBuilder, LauncherFactory}

/** JUnit 5 and 6, and any other engine of the JUnit Platform. */
final class PlatformAdapter(options: Options) extends Adapter {
  import PlatformAdapter._

  private val engines = Classes
    .listOf(ServiceLoader.load(classOf[TestEngine], Classes.loader))
    .map(_.getId)
    .filterNot(RunDirectly)

  // One session for all classes, as under a build tool. Before 1.8 there were none.
  private lazy val session = Try(classOf[LauncherFactory].getMethod("openSession")).toOption
    .map(open => (open.getReturnType, open.invoke(null)))
  private lazy val launcher = session.fold(LauncherFactory.create()) { case (kind, opened) =>
    kind.getMethod("getLauncher").invoke(opened).asInstanceOf[Launcher]
  }

  def claims(target: Target): Boolean = engines.nonEmpty && target.concrete.exists { found =>
    launcher.discover(request(Seq(selectClass(found))).build()).containsTests()
  }

  override def shares(target: Target): Boolean = true

  def run(run: SuiteRun): Unit = {
    val whole = Seq(selectClass(run.target.concrete.get))
    val tree = new PlatformTree(launcher.discover(tagged(whole)), run)
    val (tests, makers) = tree.leaves.partition(_.isTest)
    run.declare(tests.map(tree.test))
    val parts = makers.map(maker => maker -> wantedOf(maker, tree, run)).toMap
    val chosen = tree.leaves.flatMap { leaf =>
      parts.getOrElse(leaf, Seq(leaf.getUniqueId).filter(run.wants))
    }
    val isWhole = chosen == tree.leaves.map(_.getUniqueId)
    val selectors = if (isWhole) whole else chosen.map(selectUniqueId(_))
    if (chosen.nonEmpty) launcher.execute(tagged(selectors), new Listener(run))
    if (!isWhole && chosen.exists(id => id.endsWith(s":#$MaxInvocations]") && run.knows(id))) {
      val problem = s"Tests after a method's first $MaxInvocations cannot be chosen one by one."
      run.abort(Verdict.error(s"$problem Run the whole method."))
    }
  }

  override def close(): Unit = session.foreach(_._2.asInstanceOf[AutoCloseable].close())

  /** A parameterised test or a factory makes its tests as it runs, so they are chosen by number. */
  private def wantedOf(maker: TestIdentifier, tree: PlatformTree, run: SuiteRun): Seq[String] = {
    val (id, test) = (maker.getUniqueId, tree.test(maker))
    def isWanted(made: String): Boolean =
      run.wouldRun(test.copy(id = made, group = Some(test.id))) || run.isNamed(s"$made[")
    Invocations.get(id.split('/').last.drop(1).takeWhile(_ != ':')) match {
      case _ if run.isDone(test.id) => Nil
      case None                     => Seq(id)
      case Some(kinds) =>
        val numbers = (1 to MaxInvocations).filter(n => isWanted(s"${test.id}[$n]"))
        if (numbers.size == MaxInvocations) Seq(id)
        else for (n <- numbers; kind <- kinds) yield s"$id/[$kind:#$n]"
    }
  }

  private def tagged(selectors: Seq[DiscoverySelector]): LauncherDiscoveryRequest = {
    val builder = request(selectors)
    if (options.includeTags.nonEmpty)
      builder.filters(TagFilter.includeTags(options.includeTags.toSeq: _*))
    if (options.excludeTags.nonEmpty)
      builder.filters(TagFilter.excludeTags(options.excludeTags.toSeq: _*))
    builder.build()
  }

  private def request(selectors: Seq[DiscoverySelector]): LauncherDiscoveryRequestBuilder = {
    val builder = LauncherDiscoveryRequestBuilder.request().selectors(selectors: _*)
    (options.config ++ OneAtATime).foreach { case (key, value) =>
      builder.configurationParameter(key, value)
    }
    builder.filters(EngineFilter.includeEngines(engines: _*))
  }

  private final class Listener(run: SuiteRun) extends TestExecutionListener {
    private var tree: PlatformTree = _

    override def testPlanExecutionStarted(plan: TestPlan): Unit = tree = new PlatformTree(plan, run)

    override def executionStarted(node: TestIdentifier): Unit =
      if (node.isTest) run.start(keyOf(node))

    override def executionSkipped(node: TestIdentifier, reason: String): Unit = skip(node, reason)

    override def executionFinished(node: TestIdentifier, result: TestExecutionResult): Unit = {
      val thrown = Option(result.getThrowable.orElse(null))
      result.getStatus match {
        case TestExecutionResult.Status.SUCCESSFUL =>
          if (node.isTest) run.end(keyOf(node), Verdict.passed)
        case TestExecutionResult.Status.ABORTED =>
          skip(node, thrown.flatMap(t => Option(t.getMessage)).getOrElse("aborted"))
        case _ =>
          val verdict =
            thrown.fold(Verdict.failed("The engine gave no reason."))(run.failure)
          // A method that fails to make its tests is blamed by name, unless that name is not chosen.
          if (node.isTest) run.end(keyOf(node), verdict)
          else if (tree.isMethod(node) && run.wants(keyOf(node)))
            run.end(keyOf(node), verdict.asError)
          else run.abort(verdict)
      }
    }

    private def skip(node: TestIdentifier, reason: String): Unit =
      tree.leavesOf(node).foreach { leaf =>
        val key = keyOf(leaf)
        if (run.awaits(key)) run.end(key, Verdict.skipped(reason))
      }

    private def keyOf(node: TestIdentifier): String = {
      if (!run.knows(node.getUniqueId)) run.declare(Seq(tree.test(node)))
      node.getUniqueId
    }
  }
}

private object PlatformAdapter {

  /** These only wrap frameworks that have adapters of their own. */
  private val RunDirectly = Set("junit-vintage", "scalatest")

  /** Jobs, checkpoints and a timeout belong to the one test that is running. */
  private val OneAtATime = Map("junit.jupiter.execution.parallel.enabled" -> "false")

  private val MaxInvocations = 10000
  private val Invocations = Map(
    "test-template" -> Seq("test-template-invocation"),
    "test-factory" -> Seq("dynamic-test", "dynamic-container")
  )
}
