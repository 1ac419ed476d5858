package sparkdtc.internal.runner

/** What the runner asks of Spark, which a module may not have. */
trait Contexts {

  /** Starts to follow contexts, and if `steers`, to decide which suite gets which. */
  def watch(steers: Boolean): Unit

  /** A warm run starts, with its classes in `jar` too if there is a cluster. */
  def begin(jar: Option[String]): Unit

  /** A warm run has ended. Says why this JVM cannot serve another, if it cannot. */
  def release(): Option[String]

  /** A suite is about to load. */
  def enter(turn: Turn): Unit

  /** What the live session holds that a new one would not, and no earlier call has named. */
  def leaks(): Seq[String]

  /** Returns when all that Spark has done so far is in the event stream. */
  def settle(): Unit

  /** Why a failure may be an earlier suite's doing, so that a fresh driver must decide. */
  def excuse(trace: String): Option[String]
}

/** One suite's time in the driver. */
trait Turn {
  def suite: String
  def keepsMaster: Boolean

  /** Whether some of its tests have ended, on which later ones may build. */
  def isUnderWay: Boolean

  /** Ends this driver. The next one takes up this turn. */
  def restart(reason: String): Nothing
}

object Contexts {

  /** The cluster that every context must use, whatever it asks for. */
  val forcedMaster: Option[String] = sys.env.get("HARNESS_FORCED_MASTER").filter(_.nonEmpty)

  /** The connection string, if the run's master is a Spark Connect server. */
  val remote: Option[String] = sys.env.get("HARNESS_REMOTE").filter(_.nonEmpty)

  private[runner] def load(): Contexts =
    Classes
      .find("org.apache.spark.sql.dtc.runner.SparkContexts")
      .fold[Contexts](NoSpark)(_.getConstructor().newInstance().asInstanceOf[Contexts])

  private object NoSpark extends Contexts {
    def watch(steers: Boolean): Unit = Channel.watch(() => ())
    def begin(jar: Option[String]): Unit = ()
    def release(): Option[String] = None
    def enter(turn: Turn): Unit = ()
    def leaks(): Seq[String] = Nil
    def settle(): Unit = ()
    def excuse(trace: String): Option[String] = None
  }
}
