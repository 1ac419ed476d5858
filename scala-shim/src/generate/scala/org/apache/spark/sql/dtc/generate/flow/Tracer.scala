package org.apache.spark.sql.dtc.generate.flow

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.json4s._

import org.apache.spark.sql.dtc.generate.code.Probes

/** A parameter's real rows. `datum` is called on the driver, for witnesses. */
final case class Source(rows: RDD[Any], datum: Any => JValue)

/** Sends rows through steps with the real code, and sees which paths they take. */
object Tracer {

  /** Rows by parameter. */
  type Case = Map[String, Seq[Any]]

  /** Answers `trace`; see `harness/protocol/generation.ts`. */
  def trace(sc: SparkContext, steps: Seq[Step], cases: Seq[Case]): JValue =
    traceEach(sc, Seq(steps -> cases))

  /** The same for several sets of steps. Cases are small, so one task does all, with no shuffle. */
  def traceEach(sc: SparkContext, work: Seq[(Seq[Step], Seq[Case])]): JValue = {
    // In the task's code, not its data, since only that is sure to have Java's serializer.
    val all = work.map { case (steps, cases) => steps.toVector -> cases.toVector }.toVector
    val traced = sc
      .parallelize(Seq(0), 1)
      .flatMap(_ => Probes.impatiently(all.flatMap((follow _).tupled)))
      .collect()
    JArray(traced.toList.map { case (paths, rowsOut) =>
      JObject("paths" -> JArray(paths.map(marks).toList), "rowsOut" -> JInt(rowsOut))
    })
  }

  /** The values that come out of the last step, worked out in this JVM. */
  def valuesOf(steps: Seq[Step], one: Case): Seq[Any] =
    held(steps, Vector(one), Vector(new Ledger))(steps.last.id).head.map(_.value)

  /** Answers `survey`. */
  def survey(
      sc: SparkContext,
      steps: Seq[Step],
      sources: Map[String, Source],
      witnesses: Boolean
  ): JValue = {
    val ledgers = sc.collectionAccumulator[((Int, Int), Ledger)]
    val sizes = sc.collectionAccumulator[((String, Int), Long)]
    val inputs = sources.map { case (name, source) =>
      name -> source.rows.mapPartitionsWithIndexInternal { (part, values) =>
        val start = new Path(Set.empty)
        var count = 0L
        values.map { value =>
          count += 1
          val origin = Origin(name, (part.toLong << 40) + count)(value)
          Row(value, start, if (witnesses) Vector(origin) else Vector.empty[Origin])
        } ++ {
          sizes.add((name, part) -> count)
          Iterator.empty
        }
      }
    }
    val none = new Rows.Spread(sc.parallelize(Seq.empty[Row], 1), ledgers)
    val out = Operators.run(steps, inputs.get(_).fold(none)(new Rows.Spread(_, ledgers)), none)
    val ended = results(steps).map(out).foldLeft[Rows](none)(_ ++ _).through { (rows, ledger) =>
      rows.foreach(ledger.end)
      Iterator.empty
    }
    ended.asInstanceOf[Rows.Spread].rdd.count()

    val total = new Ledger
    onceEach(ledgers.value).sortBy(_._1).foreach { case (_, ledger) => total.add(ledger) }
    val counts = onceEach(sizes.value)
    val names = sources.keys.toList
    def rowsOf(witness: Vector[Origin]): JValue = JObject(names.map { name =>
      val own = witness.filter(_.parameter == name).toList
      name -> JArray(own.map(origin => sources(name).datum(origin.value)))
    })
    JObject(
      "rows" -> JObject(names.map(n => n -> JInt(counts.filter(_._1._1 == n).map(_._2).sum))),
      "paths" -> JArray(total.all.toList.map { case (path, reach) =>
        JObject(
          "marks" -> marks(path.marks),
          "count" -> JInt(reach.count),
          "witnesses" -> JArray(reach.witnesses.map(rowsOf).toList)
        )
      })
    )
  }

  private def onceEach[K, V](reports: java.util.List[(K, V)]): Seq[(K, V)] =
    reports.toArray(Array.empty[(K, V)]).toMap.toSeq

  private def results(steps: Seq[Step]): Seq[String] =
    steps.map(_.id).filterNot(steps.flatMap(_.reads).toSet)

  private def held(
      steps: Seq[Step],
      cases: Vector[Case],
      ledgers: Vector[Ledger]
  ): String => Vector[Vector[Row]] = {
    def rowsOf(values: Case => Seq[Any]): Rows =
      new Rows.Held(cases.map(values(_).map(Row.unborn).toVector), ledgers)
    val out = Operators.run(steps, name => rowsOf(_.getOrElse(name, Nil)), rowsOf(_ => Nil))
    out(_).asInstanceOf[Rows.Held].cases
  }

  private def follow(steps: Seq[Step], cases: Vector[Case]): Vector[(Vector[Set[String]], Int)] = {
    val ledgers = cases.map(_ => new Ledger)
    val ends = results(steps).map(held(steps, cases, ledgers))
    ledgers.zipWithIndex.map { case (ledger, index) =>
      val out = ends.flatMap(_(index))
      out.foreach(ledger.end)
      (ledger.all.map(_._1.marks).toVector, out.size)
    }
  }

  private def marks(all: Set[String]): JValue = JArray(all.toList.sorted.map(JString(_)))
}
