package org.apache.spark.sql.dtc.steps

import org.apache.spark.sql.dtc.keys.Lineage

import sparkdtc.internal.Stopwatch

/** Measures some steps of one session together, and writes each to the log whatever goes wrong. */
private final class Batch(kit: Kit, graph: Graph) {
  private val pass = kit.pass
  private val (scalaRdds, pythonRdds) = (new RddSteps(kit, false), new RddSteps(kit, true))

  /** Each with the steps that it stands in for. */
  private lazy val hits: Seq[(Stored, Set[Long])] = kit.stored.filter(_.isHit).map { hit =>
    hit -> hit.plan
      .map(plan => graph.behind(plan))
      .orElse(hit.rdd.map(rdd => graph.behind(rdd)))
      .getOrElse(Set.empty[Long])
  }

  def write(steps: Seq[Recorded]): Unit = {
    var clock = new Stopwatch
    def all(): Unit = steps.foreach { recorded =>
      val step = Unmeasured.guard(measure(recorded)).fold(unmeasured(recorded.call, _), identity)
      val from = Unmeasured.guard(graph.from(recorded)).fold(_ => Nil, identity)
      val json = step.toJson(recorded.id, from, recorded.call, clock.ms)
      Log.write(json, step.lines(recorded.call, pass.options.level), recorded.logs, pass.options)
      clock = new Stopwatch
    }
    if (pass.sc.isStopped) all() else pass.during(all())
  }

  /** Injection can restore a join or a shuffle in the middle of what one call builds. */
  private def isInside(hit: Stored, step: Recorded): Boolean =
    hit.mark.injected && (step.work match {
      case work: Work.OnFrames => new Change(step.call, work.before, work.after).own.exists(hit.is)
      case work: Work.OnRdds =>
        hit.rdd
          .exists(Lineage.all(work.after).contains) && work.before.exists(hit.lineage.tail.contains)
      case _: Work.InPython => false
    })

  private def unmeasured(call: UserCall, failure: Throwable): Step =
    Step(call.kind, "unmeasured", Some(kit.explain(failure)))

  private def measure(recorded: Recorded): Step = {
    val call = recorded.call
    val since = recorded.atMs
    val hit = hits.collectFirst {
      case (one, steps) if steps(recorded.id) || isInside(one, recorded) => one
    }
    val obstacle =
      if (pass.sc.isStopped) Some("Its Spark context was stopped before it could be counted.")
      else Some("Steps of a stream's batch are not run again.").filter(_ => recorded.isInStream)
    def instead(isResult: Stored => Boolean): Option[Step] = hit
      .map(one => Step.restored(call, one.name, one.rows.filter(_ => isResult(one))))
      .orElse(obstacle.map(why => unmeasured(call, new Unmeasured(why))))

    recorded.work match {
      case work: Work.OnFrames =>
        val step = new FrameStep(new Change(call, work.before, work.after), kit, since)
        instead(_.plan.exists(Tags.of(_).headOption.contains(recorded.id)))
          .fold(step.measure())(step.outline)
      case work: Work.OnRdds =>
        instead(_.rdd.exists(_ eq work.after))
          .getOrElse(scalaRdds.measure(call, work.before, work.after, since))
      case Work.InPython(_, summaries, restoredFrom) =>
        restoredFrom.map(Step.restored(call, _, None)).orElse(instead(_ => false)).getOrElse {
          if (summaries.isEmpty) throw new Unmeasured("Python could not hand over this RDD.")
          pythonRdds.measure(call, summaries.init, summaries.last, since)
        }
    }
  }
}
