package org.apache.spark.sql.dtc.runner

import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.sql.dtc.runner.Carrying.Wish
import org.apache.spark.sql.dtc.runner.StartUp.Settings

import sparkdtc.internal.runner.{Channel, Classes, ProjectLoader, Turn}

/** Decides, whenever code asks for a context, whether the live one will do.
  *
  * A suite keeps what it has been given. A context left by an earlier suite is reused if its
  * start-up settings are those asked for, and else replaced. If an object holds it, stopping it would
  * break that object for good, so the replacement is a fresh driver.
  */
object Steering {
  private val Stopped = ("(?i)stopped SparkContext|SparkContext (has been|was) shut ?down|" +
    "LiveListenerBus is stopped|No active or default Spark session|RpcEnv already stopped|" +
    "SparkEnv\\$?\\.get\\(\\)\" is null|belongs to a stopped").r
  private val Missing =
    "TABLE_OR_VIEW_NOT_FOUND|SCHEMA_NOT_FOUND|UNRESOLVED_ROUTINE|(?i)(view|database)[^\n]* not found|Undefined function".r

  private final class Context(val maker: Turn, val settings: Settings, val wish: Option[Wish]) {
    var user: Turn = maker
    var holder = Option.empty[String]
    def isShared: Boolean = (user ne maker) || holder.isDefined || settings.contains(Offered)
  }

  /** Marks the context that `SparkSuite` makes. */
  val Offered = "spark.app.sharedBySuites"

  /** `SparkSuite` sets these by itself, so a suite that differs in them has nothing to mend. */
  private val ChosenUnasked = Set("spark.master", "spark.default.parallelism")

  @volatile private var turn: Turn = _
  private val isApplicationMaster = sys.props.contains("spark.yarn.app.id")
  private var hasUsedYarn = false
  @volatile private[runner] var onEnter: (Turn => Unit) = (_ => ())
  private var context = Option.empty[Context]
  private var lastWish = Option.empty[Wish]
  private var lastStop = Option.empty[(Turn, Context)]
  @volatile private var stoppedBefore = Option.empty[String]
  @volatile private var resetAfter = Option.empty[String]

  /** A job, or another runner, has no suites to keep apart. */
  def isOn: Boolean = turn != null

  def currentTurn: Option[Turn] = Option(turn)

  /** Whether a mark keeps the running tests off the cluster. */
  def keepsMaster: Boolean = currentTurn.exists(_.keepsMaster)

  /** For a session that needs no context. Says whether one is still there, because it is in use. */
  def dropIdleContext(): Boolean = synchronized {
    if (isOn) live().filter(own => (own.user ne turn) && own.holder.isEmpty).foreach(stop)
    active.isDefined
  }

  def enter(next: Turn): Unit = synchronized {
    onEnter(next)
    live().filter(_.maker.keepsMaster != next.keepsMaster).foreach { own =>
      val places = if (next.keepsMaster) "keeps its own master" else "runs on the cluster"
      if (own.holder.isDefined) next.restart(s"${next.suite} $places, ${unlike(own)}.")
      stop(own)
    }
    for ((stopper, old) <- lastStop) {
      old.holder.foreach { holder =>
        next.restart(
          s"${stopper.suite} stopped the Spark session that $holder shares, so the suites after " +
            "it get a new driver."
        )
      }
      if (old.isShared)
        Channel.warn(
          s"${stopper.suite} stopped the shared Spark session, so later suites get a new one."
        )
      stoppedBefore = Some(stopper.suite)
    }
    lastStop = None
    turn = next
  }

  /** The running suite stops a context. Says whether that has been seen to in another way. */
  def stopAsked(sc: SparkContext): Boolean = synchronized {
    live().filter(_.holder.isEmpty).flatMap(_.wish).exists(Carrying.park(sc, _, turn))
  }

  /** Forgets a warm run's suites. Says why the JVM cannot serve another run, if it cannot. */
  def endRun(): Option[String] = synchronized {
    val last = live()
    val holders = (last ++ lastStop.map(_._2)).flatMap(_.holder)
    val isLibrary =
      (name: String) => !Classes.find(name).exists(one => ProjectLoader.isUnder(one.getClassLoader))
    val objection = holders.find(isLibrary).map(name => s"$name holds a Spark session")
    Carrying.release(last.flatMap(_.wish))
    turn = null
    context = None
    lastWish = None
    lastStop = None
    stoppedBefore = None
    resetAfter = None
    objection
  }

  /** Whether the running suite is yet to be given a context. Outside our runner, nobody knows. */
  def isUnsupplied: Boolean = synchronized(isOn && !live().exists(_.user eq turn))

  /** `getOrCreate` was called, with these settings of the caller's own. */
  def ask(options: Settings): Unit = synchronized {
    val asked = new SparkConf().getAll.toMap ++ options
    lastWish = Some(Wish.of(asked, turn.keepsMaster))
    // Before a parked context comes back to life, it must be seen to have stopped.
    live()
    if (Carrying.claim(lastWish, turn)) {
      if (!turn.keepsMaster) asked.get("spark.master").foreach(Masters.sayOverridden)
      context = Some(new Context(turn, asked, lastWish))
    }
    live().foreach { own =>
      val differences = StartUp.differences(own.settings, asked)
      val isOwn = (own.user eq turn) || own.holder.isDefined && turn.isUnderWay
      // Code under test that names no master and no setting means the session that is there.
      val takesAny = !options.keys.exists(key => key == "spark.master" || StartUp.isFixed(key))
      if (isOwn) warnOfDropped(own, options)
      else if (takesAny) ()
      else if (own.holder.isDefined) {
        if (differences.nonEmpty) turn.restart(s"${needs(differences)}, ${unlike(own)}.")
      } else if (differences.nonEmpty || StartUp.leftovers(own.settings, asked).nonEmpty) {
        val isOffered = own.settings.contains(Offered) || asked.contains(Offered)
        if (differences.exists(key => !(isOffered && ChosenUnasked(key))))
          Channel.warn(
            s"${needs(differences)} than ${own.user.suite} left, so it gets a new Spark context."
          )
        stop(own)
      } else reset(own)
    }
    context.foreach { own =>
      own.user = turn
      own.holder = own.holder.orElse(Callers.holder(turn.suite))
    }
  }

  /** A context is being constructed. Gives the settings that it is to use. */
  def create(conf: SparkConf, extensions: Settings): SparkConf = synchronized {
    live()
    Carrying.claim(None, turn)
    // Spark refuses a second context. That is the suite's own fault only if it has the first.
    live().filter(_.user ne turn).foreach { own =>
      val reason = s"${turn.suite} builds a second Spark context"
      if (own.holder.isDefined) turn.restart(s"$reason, ${unlike(own)}.")
      Channel.warn(s"$reason, so the one that ${own.user.suite} left is stopped.")
      stop(own)
    }
    if (context.isEmpty) {
      // In cluster mode, YARN gives an application one context.
      if (hasUsedYarn && !turn.keepsMaster)
        turn.restart(
          s"${turn.suite} starts another Spark context, which in cluster mode on YARN takes a " +
            "new driver."
        )
      hasUsedYarn ||= isApplicationMaster && !turn.keepsMaster
      val settings = new SparkConf().getAll.toMap ++ conf.getAll ++ extensions
      val made = new Context(turn, settings, lastWish.filter(_ => Callers.isGetOrCreate))
      made.holder = Callers.holder(turn.suite)
      context = Some(made)
    }
    Masters.completed(conf, turn.keepsMaster)
  }

  /** A session can be kept where no stack shows it. That comes out only when it is used. */
  def excuse(trace: String): Option[String] = synchronized {
    live()
    // A new driver skips the suite's finished tests, which would hide harm that one of them did.
    val mayHaveStoppedIt = turn != null && turn.isUnderWay && lastStop.isDefined
    val stopper =
      stoppedBefore.filter(_ => !mayHaveStoppedIt && Stopped.findFirstIn(trace).isDefined)
    val clearer = resetAfter.filter(_ => !turn.isUnderWay && Missing.findFirstIn(trace).isDefined)
    val stopped = stopper.map { suite =>
      s"${turn.suite} uses a Spark session that was stopped with $suite, so it gets a new driver."
    }
    stopped.orElse(clearer.map { suite =>
      s"${turn.suite} misses something that may have been cleared after $suite, so it gets a new driver."
    })
  }

  /** Every context passes through `create`, and there is one at a time, so Spark's is this one. */
  private def live(): Option[Context] = {
    if (active.isEmpty) {
      // A context that an object holds matters most, whatever was stopped after it.
      for (own <- context if !lastStop.exists(_._2.holder.isDefined)) lastStop = Some(turn -> own)
      context = None
    }
    context
  }

  private def active: Option[SparkContext] = SparkContext.getActive.filterNot(_.isStopped)

  private def stop(own: Context): Unit = {
    reset(own)
    active.foreach(_.stop())
    context = None
    stoppedBefore = Some(own.user.suite)
  }

  private def reset(own: Context): Unit = {
    resetAfter = Some(own.user.suite)
    Classes.call("org.apache.spark.sql.dtc.runner.Leftovers", "clear")
    active.foreach(_.getPersistentRDDs.values.foreach(_.unpersist(blocking = false)))
  }

  private def warnOfDropped(own: Context, options: Settings): Unit = {
    val had = own.settings.toSet ++ active.toSeq.flatMap(_.getConf.getAll)
    val dropped = options.filterNot(had).keys.filter(StartUp.isLostOnLiveContext)
    if (dropped.nonEmpty) {
      Channel.warn(
        s"${Callers.site().getOrElse(turn.suite)} asks for ${dropped.toSeq.sorted.mkString(", ")}, " +
          s"but ${turn.suite} is using a Spark context that started otherwise, and Spark keeps " +
          "that one. Stop it first, or move these tests to a suite of their own."
      )
    }
  }

  private def needs(keys: Seq[String]): String =
    s"${turn.suite} needs other start-up settings (${keys.mkString(", ")})"

  private def unlike(own: Context): String =
    s"but ${own.holder.mkString} holds the context of ${own.maker.suite}, so it gets a new driver"
}
