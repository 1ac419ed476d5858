package org.apache.spark.sql.dtc.steps

import scala.collection.mutable

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.dtc.Onlooker
import org.apache.spark.sql.dtc.blocks.BlockWatch
import org.apache.spark.sql.dtc.compat.Dataset
import org.apache.spark.sql.dtc.marks.{Mark, Subject}

import sparkdtc.internal.{Events, OwnJobs, PerRun}
import sparkdtc.internal.store.Entry

/** The calls that wait to be measured, and when they are.
  *
  * A step is measured right after the first action that uses it. By then it is known what was
  * restored from a checkpoint, its inputs are still in place, and the JVM has warmed to the work.
  * Steps that no action was seen to use wait for the end of the test, the block or the context.
  */
object Journal extends Onlooker {
  private val MostSteps = 200

  @volatile private var logs = List.empty[Log]
  @volatile private var isWholeRun = false
  private val pending = mutable.ArrayBuffer.empty[Recorded]
  private val restores = mutable.ArrayBuffer.empty[Stored]
  private val graph = new Graph
  private var lastId = 0L
  private var count = 0

  PerRun(())(_ =>
    synchronized {
      logs = Nil
      pending.clear()
      forget()
    }
  )

  def isOn: Boolean = isWholeRun || logs.nonEmpty

  /** For `--steps`. */
  def openRun(): Unit = {
    isWholeRun = true
    Onlooker.current = Some(this)
  }

  def open(log: Log): Unit = synchronized {
    if (!isOn) forget()
    logs ::= log
    Onlooker.current = Some(this)
  }

  def close(log: Log): Unit = {
    quietly(measure(_.logs.contains(log), Nil))
    synchronized {
      logs = logs.diff(Seq(log))
      if (!isOn) forget()
    }
  }

  def stored(mark: Mark, subject: Subject, entry: Entry, isHit: Boolean): Unit = synchronized {
    // A result that this test computed is read from the store too, from its second use on.
    val isOwn =
      restores.exists(one => one.entry.writeId == entry.writeId && !one.isHit && (one.mark eq mark))
    val isKnown = restores.exists(one =>
      (one.subject.node eq subject.node) && one.entry.writeId == entry.writeId
    )
    if (isOn && !isKnown) Stored(mark, subject, entry, isHit && !isOwn) +=: restores: Unit
  }

  def afterWork(): Unit = {
    quietly(measure(_ => true, Nil))
    synchronized(forget())
  }

  private[steps] def beforeStop(sc: AnyRef): Unit = quietly(measure(_.sc eq sc, Nil))

  private[steps] def onFrames(call: UserCall, before: Seq[Dataset[_]], after: Dataset[_]): Unit = {
    val work = new Work.OnFrames(after.sparkSession, before.map(_.logicalPlan), after.logicalPlan)
    if (call.operation == "flatMap") Tags.noteByRow(work.after)
    record(call, after.sparkSession.sparkContext, work).foreach(Tags.add(work.after, _))
  }

  private[steps] def record(call: UserCall, sc: SparkContext, work: Work): Option[Long] =
    synchronized {
      val isWanted = isOn && optionsFor(sc, logs).selects(call)
      if (isWanted) count += 1
      if (isWanted && count == MostSteps + 1) {
        Events.warn(
          s"The step log keeps the first $MostSteps steps of a test, job or block, which ended at " +
            s"${call.file}:${call.line}. Choose among them with --steps-only."
        )
      }
      Some(lastId + 1).filter(_ => isWanted && count <= MostSteps).map { id =>
        Preload.start
        lastId = id
        pending += new Recorded(id, call, sc, logs, work)
        graph.add(id, work)
        id
      }
    }

  private[steps] def supply(id: Long, work: Work): Unit =
    synchronized(pending.find(_.id == id)).foreach(_.work = work)

  private[steps] def storedResults: Seq[Stored] = synchronized(restores.toVector)

  private[steps] def afterAction(frame: Dataset[_]): Unit = {
    val plan = frame.logicalPlan
    afterAction(frame.sparkSession.sparkContext, graph.behind(plan), Seq(plan))
  }

  private[steps] def afterAction(rdd: RDD[_]): Unit =
    afterAction(rdd.context, graph.behind(rdd), Nil)

  private[steps] def afterAction(
      sc: SparkContext,
      used: => Set[Long],
      plans: Seq[LogicalPlan]
  ): Unit =
    if (synchronized(pending.nonEmpty) && mayMeasure(sc)) {
      val ids = used
      measure(step => ids(step.id), plans)
    }

  /** A checkpoint's key must not take in the log's jobs. */
  private[steps] def mayMeasure(sc: SparkContext): Boolean =
    !BlockWatch.isWatching && !OwnJobs.isComputing(sc) && !OwnJobs.isHousekeeping(sc)

  /** A fault in logging is a warning, and never the job's. */
  def quietly(body: => Unit): Unit = Unmeasured.guard(body).left.foreach { failure =>
    val cause = failure match {
      case known: Unusable => known.getMessage
      case other => s"${other.getClass.getName} at ${other.getStackTrace.headOption.mkString}."
    }
    Unmeasured.guard(Events.warn(s"Steps are missing from the log. $cause"))
  }

  private def forget(): Unit = {
    restores.clear()
    count = 0
    if (pending.isEmpty) graph.clear()
  }

  private def optionsFor(sc: SparkContext, open: Seq[Log]): Options = Options.read(
    open.map(log => log.settings.get(_: String)) :+ ((name: String) =>
      sc.conf.getOption(Options.Prefix + name)
    )
  )

  /** @param acted the plans of the action that has just ended, if one has */
  private def measure(isDue: Recorded => Boolean, acted: Seq[LogicalPlan]): Unit = {
    val (due, all) = synchronized {
      val all = pending.toVector
      pending.clear()
      pending ++= all.filterNot(isDue)
      (all.filter(isDue), all)
    }
    val plans = acted ++ all.map(_.work).collect { case one: Work.OnFrames => one.after }
    val groups =
      due.groupBy(step => (step.sc, step.session, step.logs)).values.toSeq.sortBy(_.head.id)
    if (due.nonEmpty) unclocked {
      groups.foreach { steps =>
        val pass = new SidePass(
          steps.head.sc,
          steps.head.session,
          optionsFor(steps.head.sc, steps.head.logs)
        )
        new Batch(new Kit(pass, plans, storedResults), graph).write(steps)
      }
    }
  }

  /** The log's time does not count towards a test's time-out. */
  private def unclocked(body: => Unit): Unit = {
    def say(active: Boolean): Unit =
      if (Log.isUnderCommand) Events.emit("measuring", "active" -> active)
    say(true)
    try body
    finally say(false)
  }
}
