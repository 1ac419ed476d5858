package sparkdtc.internal.runner

import scala.concurrent.{Await, ExecutionContext, Future}
import scala.concurrent.duration.Duration

import utest.{TestQueryParser, TestRunner, TestSuite}
import utest.framework.{Executor, Tree}

/** uTest. Its sbt interface says nothing until a test is over, so this wraps each test instead. */
final class UTestAdapter(options: Options) extends Adapter {
  private val queries = options.args.flatMap(TestQueryParser(_)).flatMap(paths)

  /** A build's own subclass of the framework may set up what all suites need. */
  private lazy val framework = {
    val kind = classOf[utest.runner.Framework]
    val made = options.buildClasses.map(new Target(_)).find(_.is(kind)).map(_.instance(kind))
    made.foreach(_.setup())
    made
  }

  def claims(target: Target): Boolean = target.is(classOf[TestSuite])

  def run(run: SuiteRun): Unit = {
    val prefix = run.suite.split('.').toList
    def isQueried(path: List[String]) =
      queries.isEmpty || queries.exists(query => path.startsWith(query) || query.startsWith(path))
    if (isQueried(prefix)) {
      val _ = framework
      val suite = run.target.instance(classOf[TestSuite])
      val tests = suite.tests
      val chosen = tests.nameTree.children.flatMap(paths).filter(path => isQueried(prefix ++ path))
      run.declare(chosen.map(path => Test(path, run.idOf(path.mkString(".")))).toVector)
      if (chosen.nonEmpty && run.isWorthRunning)
        Await.result(TestRunner.runAsync(tests, executor = new Watched(suite, run)), Duration.Inf)
    }
  }

  override def close(): Unit = framework.foreach(_.teardown())

  private def paths(tree: Tree[String]): Seq[List[String]] =
    if (tree.children.isEmpty) Seq(List(tree.value))
    else tree.children.flatMap(paths).map(tree.value :: _)

  private final class Watched(suite: TestSuite, run: SuiteRun) extends Executor {
    override def utestBeforeEach(path: Seq[String]): Unit = suite.utestBeforeEach(path)

    override def utestAfterEach(path: Seq[String]): Unit = suite.utestAfterEach(path)

    override def utestAfterAll(): Unit =
      try suite.utestAfterAll()
      catch { case thrown: Throwable => run.abort(run.failure(thrown)) }

    override def utestWrap(path: Seq[String], body: => Future[Any])(implicit
        ec: ExecutionContext
    ): Future[Any] = Future.successful(run.attempt(path.toList) {
      Await.result(suite.utestWrap(path, body), Duration.Inf)
      Verdict.passed
    })
  }
}
