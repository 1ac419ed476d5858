package sparkdtc.internal.runner

/** Says in `uses` events what each suite and test of one plan depends on; see `docs/quick-jvm.md`. */
trait Tracing {

  /** Unless `isPunctual`, its framework may announce a test at another time than it runs it. */
  def suiteStarted(target: Target, isPunctual: Boolean): Unit
  def testStarted(id: String): Unit

  /** Also for a test that never started. */
  def testEnded(id: String): Unit
  def suiteEnded(): Unit

  /** For the runner's own look at the project's files, which no test depends on. */
  def unnoticed[A](body: => A): A
}

object Tracing {

  /** Call it before any class of the project loads. A module without Spark has no agent. */
  private[runner] def start(
      isWanted: Boolean,
      code: Seq[String],
      scratch: String,
      frameworkClasses: Seq[String]
  ): Tracing = {
    stop()
    val tracer = if (isWanted) Classes.find("org.apache.spark.sql.dtc.runner.Tracer") else None
    tracer.fold[Tracing](Off) {
      _.getConstructors.head.newInstance(code, scratch, frameworkClasses).asInstanceOf[Tracing]
    }
  }

  /** Ends the tracing of a warm driver's last plan. */
  @volatile var stop: () => Unit = () => ()

  private object Off extends Tracing {
    def suiteStarted(target: Target, isPunctual: Boolean): Unit = ()
    def testStarted(id: String): Unit = ()
    def testEnded(id: String): Unit = ()
    def suiteEnded(): Unit = ()
    def unnoticed[A](body: => A): A = body
  }
}
