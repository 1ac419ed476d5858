package sparkdtc.internal.runner

import java.lang.reflect.Modifier

import sbt.testing.{Framework => SbtFramework, _}

/** Any framework that speaks sbt's test interface, which tells of a test only once it is over. */
final class SbtAdapter(options: Options) extends Adapter {
  private val named = new Target(options.frameworkClass.get)
  private lazy val framework = named.instance(classOf[SbtFramework])
  private lazy val runner = framework.runner(options.args.toArray, Array.empty, Classes.loader)

  private val isUsable = named.is(classOf[SbtFramework])
  if (!isUsable)
    Channel.warn(s"The build names ${named.name}, but the class path has no such test framework.")

  // uTest's own adapter does more, and honours a subclass.
  private val isLeftToUTest = Classes.find("sparkdtc.internal.runner.UTestAdapter").isDefined &&
    named.concrete.exists(Classes.lineage(_).exists(_.getName == "utest.runner.Framework"))

  def claims(target: Target): Boolean = {
    // ScalaTest's fingerprint takes these, and its runner then says nothing of them.
    val isHidden = target.concrete.exists(
      _.getAnnotations.exists(_.annotationType.getName == "org.scalatest.DoNotDiscover")
    )
    isUsable && !isLeftToUTest && !isHidden && fingerprintOf(target).isDefined
  }

  override def isPunctual: Boolean = false

  def run(run: SuiteRun): Unit = {
    val handler = new Handler(run)
    val definition =
      new TaskDef(run.suite, fingerprintOf(run.target).get, false, Array(new SuiteSelector))
    def execute(tasks: Array[Task]): Unit =
      tasks.foreach(task => if (!run.isStopping) execute(task.execute(handler, Array(Log))))
    execute(runner.tasks(Array(definition)))
    // With arguments, the framework may have been told to leave the suite out.
    if (handler.count == 0 && options.args.isEmpty)
      run.abort(
        Verdict.error(
          s"${framework.name} took it for a suite, but reported no test. Look in the log."
        )
      )
  }

  override def close(): Unit = println(runner.done())

  private def fingerprintOf(target: Target): Option[Fingerprint] = framework.fingerprints.find {
    case print: SubclassFingerprint =>
      val plain = if (print.requireNoArgConstructor) target.constructible else target.concrete
      (if (print.isModule) target.module else plain)
        .exists(Classes.lineage(_).exists(_.getName == print.superclassName))
    case print: AnnotatedFingerprint =>
      (if (print.isModule) target.module else target.concrete).exists { found =>
        val annotations = found.getAnnotations ++ found.getMethods.flatMap(_.getAnnotations)
        Modifier.isPublic(found.getModifiers) && annotations.exists(
          _.annotationType.getName == print.annotationName
        )
      }
    case _ => false
  }

  private final class Handler(run: SuiteRun) extends EventHandler {
    @volatile var count = 0

    def handle(event: Event): Unit = synchronized {
      count += 1
      val name = event.selector match {
        case test: TestSelector       => Some(test.testName)
        case test: NestedTestSelector => Some(test.testName)
        case _                        => Option(event.fullyQualifiedName).filter(_ != run.suite)
      }
      val verdict = verdictOf(event)
      name.map(_.stripPrefix(run.suite + ".")).filter(_.nonEmpty) match {
        case Some(test) => run.report(Test(count, run.idOf(test)), verdict, event.duration)
        case None if verdict.isFailure => run.abort(verdict)
        case None =>
          run.report(Test(count, run.idOf(run.suite.split('.').last)), verdict, event.duration)
      }
    }

    private def verdictOf(event: Event): Verdict = event.status match {
      case Status.Success => Verdict.passed
      case Status.Failure | Status.Error =>
        if (event.throwable.isDefined) run.failure(event.throwable.get)
        else Verdict.failed(s"${framework.name} gave no reason. Its output is in the log.")
      case other => Verdict.skipped(other.name.toLowerCase(java.util.Locale.ROOT))
    }
  }

  private object Log extends Logger {
    def ansiCodesSupported(): Boolean = false
    def error(message: String): Unit = println(message)
    def warn(message: String): Unit = println(message)
    def info(message: String): Unit = println(message)
    def debug(message: String): Unit = ()
    def trace(thrown: Throwable): Unit = thrown.printStackTrace()
  }
}
