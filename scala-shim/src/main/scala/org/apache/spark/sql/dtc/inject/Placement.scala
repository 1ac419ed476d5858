package org.apache.spark.sql.dtc.inject

import java.util.IdentityHashMap

import scala.collection.concurrent.TrieMap

import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.dtc.{Onlooker, Scope}
import org.apache.spark.sql.dtc.keys.{Key, Lineage}
import org.apache.spark.sql.dtc.marks._

import sparkdtc.internal.{OwnJobs, PerRun, Stopwatch}
import sparkdtc.internal.store.Entry

/** The checkpoints that injection puts into one action. */
private final class Placement {
  import Placement._

  private val restoredPlans = new IdentityHashMap[LogicalPlan, LogicalPlan]

  /** Restores the candidate, or else those before it, and stores what is worth it if it may.
    *
    * @return
    *   whether the candidate's rows now come from the store
    */
  def place(candidate: Candidate, mayStore: Boolean): Boolean = isInPlace(candidate) || {
    val scope = candidate.subject.scope
    val attempt = new Attempt(scope, candidate.mark.options, injected = true)
    val looked = Option.when(mayStore || prefixes(scope).contains(candidate.prefix)) {
      attempt.keyed(candidate.key()).map(key => (key, attempt.find(key)))
    }
    looked match {
      case Some(Right((key, Finding.Usable(entry)))) =>
        val restored = attempt.restore(candidate.subject, key, entry)
        for (found <- restored; onlooker <- Onlooker.current)
          onlooker.stored(candidate.mark, candidate.subject, found, isHit = true)
        use(candidate, key, restored)
      case _ =>
        candidate.before.foreach(place(_, mayStore))
        def bypass(reason: String): Boolean = {
          attempt.bypass(reason)
          false
        }
        mayStore && looked.exists {
          case Right((key, Finding.Missing(reason))) => store(candidate, attempt, key, reason)
          case Right((_, Finding.Refused(reason)))   => bypass(reason)
          case other                                 => other.left.exists(bypass)
        }
    }
  }

  /** For an action that has run, and whose tasks took `tasksMs`. */
  def storeAfterwards(candidate: Candidate, tasksMs: Long): Unit = {
    val key = candidate.key()
    // Work with an effect must not run a second time, so nothing is rehearsed before this check.
    val isSafe = key.doubts.isEmpty && key.leftovers.isEmpty
    if (tasksMs >= Worth.SurelySlowTasksMs || (isSafe && isSlowWhenWarm(candidate))) {
      if (isSafe) forgetShuffles(candidate)
      place(candidate, mayStore = true)
      ()
    }
  }

  def applyTo(plan: LogicalPlan): LogicalPlan =
    if (restoredPlans.isEmpty) plan
    else Option(restoredPlans.get(plan)).getOrElse(plan.mapChildren(applyTo))

  private def store(candidate: Candidate, attempt: Attempt, key: Key, reason: String): Boolean =
    !key.drawnSeed && !declined.contains(key.id) && {
      val limit = Worth.maxBytesPerPart(candidate.inputBytes)
      val subject = onTopOfRestored(candidate.subject)
      val entry = attempt.store(subject, key, () => candidate.key(), reason, limit, Worth.judge)
      if (entry.isEmpty) declined(key.id) = ()
      use(candidate, key, entry)
    }

  private def use(candidate: Candidate, key: Key, entry: Option[Entry]): Boolean = {
    entry.foreach { found =>
      candidate.mark.settle(key, entry)
      prefixes(candidate.subject.scope)(candidate.prefix) = ()
      candidate.subject match {
        case rdd: RddSubject[_] =>
          RddMarks.put(rdd.node, candidate.mark)
          RddMarks.substitute(rdd, entry)
        case plan: PlanSubject =>
          restoredPlans.put(plan.node, PlanMarks.restored(candidate.mark, plan, found))
        case _ => ()
      }
    }
    entry.nonEmpty
  }

  /** An RDD that an earlier action restored is a mark by now, and has been checked as one. */
  private def isInPlace(candidate: Candidate): Boolean = candidate.subject match {
    case rdd: RddSubject[_] => Substitution.in(rdd.node).nonEmpty
    case _                  => false
  }

  /** An RDD's parents are restored in place; a plan has to be rebuilt on its restored parts. */
  private def onTopOfRestored(subject: Subject): Subject = subject match {
    case plan: PlanSubject => new PlanSubject(plan.scope, plan.session, applyTo(plan.node))
    case other             => other
  }

  private def isSlowWhenWarm(candidate: Candidate): Boolean = {
    forgetShuffles(candidate)
    val clock = new Stopwatch
    OwnJobs.computing(candidate.subject.scope.sc, candidate.mark.options)(
      candidate.subject.rehearse()
    )
    clock.ms >= Worth.SlowWhenWarmMs
  }

  /** With the first run's shuffle files at hand, any RDD would look cheap. */
  private def forgetShuffles(candidate: Candidate): Unit = candidate.subject match {
    case rdd: RddSubject[_] =>
      for {
        shuffle <- Lineage.all(rdd.node).flatMap(Lineage.shuffles)
        if Lineage.finishedMaps(shuffle) > 0
      } Lineage.mapOutputs(rdd.node).unregisterAllMapAndMergeOutput(shuffle.shuffleId)
    case _ => ()
  }
}

private object Placement {

  /** Keys that were computed and not kept, so that this run does not try them again. */
  private val declined = PerRun(TrieMap.empty[String, Unit])(_.clear())

  private val prefixesByStore = PerRun(TrieMap.empty[String, TrieMap[String, Unit]])(_.clear())

  /** The store is listed once per run. An entry that another adds later is only a miss. */
  private def prefixes(scope: Scope): TrieMap[String, Unit] = prefixesByStore.getOrElseUpdate(
    (scope.settings.store +: scope.settings.readStore.toSeq).mkString("\n"),
    TrieMap(scope.store.keys().map(key => (key.take(Key.PrefixLength), ())): _*)
  )
}
