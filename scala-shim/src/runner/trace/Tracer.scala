package org.apache.spark.sql.dtc.runner

import scala.collection.mutable

import org.apache.spark.SparkEnv

import sparkdtc.internal.runner.{Channel, Classes, Target, Tracing}

/** Cuts a run into turns. A test's turn counts for it, and the time around tests for their suite. */
final class Tracer(code: Seq[String], scratch: String, frameworkClasses: Seq[String])
    extends Tracing {
  FileUses.begin(code, Seq(scratch))
  Tracing.stop = () => FileUses.stop()

  private val ledger = Probes.ledger
  private val running = mutable.Map.empty[String, Int]
  private val toldOfAll = mutable.Set.empty[(String, String)]

  /** The test that wrote each temporary file. */
  private val authors = mutable.Map.empty[String, String]

  private var suite = ""
  private var suiteClasses = Set.empty[String]
  private var isExact = true

  def unnoticed[A](body: => A): A = Outside.unnoticed(body)

  def suiteStarted(target: Target, isPunctual: Boolean): Unit = synchronized {
    suite = target.name
    suiteClasses = (target.concrete ++ target.module).flatMap(Classes.lineage).map(slashed).toSet
    isExact = isPunctual && !suiteClasses.exists(_.endsWith("/ParallelTestExecution"))
    running.clear()
    Probes.threads = (Thread.currentThread.getId, 0L)
    // A base class's fields, and the session, are new for each suite.
    for (name <- suiteClasses; node <- Probes.project.lineage(name).take(1))
      node.fields.forEach { field =>
        val spot = ledger.spot(s"$name.${field.name}")
        if (spot.origin.isDefined) spot.brings = Set.empty
      }
    ledger.spot(Calls.Session).brings = Set.empty
    ledger.stamp(Use.Code, "s:" + suite.replace('.', '/'))
  }

  def testStarted(id: String): Unit = synchronized {
    if (running.isEmpty) tellOfSuite() else isExact = false
    running(id) = ledger.tick()
    Probes.threads = (Thread.currentThread.getId, new Thread().getId)
    ledger.stamp(ledger.spot(Calls.Session))
  }

  def testEnded(id: String): Unit = synchronized {
    running.remove(id) match {
      case None => if (id != suite) Channel.emit("uses", "id" -> id, Use.Touched -> Nil)
      case Some(_) =>
        val from = ledger.turnAt
        val used = endTurn(isSetUp = false, isLast = running.isEmpty)
        tell(id, used, Use.Changed)
        val hasStrays = ledger.use(Use.Inner, Probes.Stray).at >= from
        if (!isExact || hasStrays) tell(suite, used, "prepares")
        used.filter(_.kind == Use.Scribbled).foreach(file => authors(file.name) = id)
    }
  }

  def suiteEnded(): Unit = synchronized(tellOfSuite())

  private def tellOfSuite(): Unit =
    tell(suite, endTurn(isSetUp = true, isLast = true), "prepares")

  /** Tests that overlap share one turn. */
  private def endTurn(isSetUp: Boolean, isLast: Boolean): Set[Use] = {
    Calls.endTurn(ledger)
    val from = ledger.turnAt
    if (isLast) ledger.turnAt = ledger.tick()
    ledger.settle(from, isSetUp)
  }

  private def tell(id: String, used: Set[Use], changes: String): Unit = {
    tellOfAll()
    val isRemote = Report.isRemote
    val writers = Report.namesOf(used, Use.Content).flatMap(authors.get).distinct
    // Only now is it known that what these tests wrote is of use to another.
    val left = writers.filter(_ != id).map { writer =>
      val place = s"the temporary files of $writer"
      Channel.emit("uses", "id" -> writer, Use.Changed -> Seq(place))
      place
    }
    def places(kind: String) = used.toSeq.filter(_.kind == kind).map(placeOf).sorted
    val fields = Report.ofOutside(used) ++ Map[String, Any](
      "id" -> id,
      Use.Code -> (Report
        .namesOf(used, Use.Code)
        .flatMap(unit(_, isRemote)) ++ configured()).distinct,
      Use.Variable -> Report.namesOf(used, Use.Variable),
      Use.Touched -> (places(Use.Touched) ++ left),
      changes -> places(Use.Changed)
    )
    Channel.emit("uses", fields.toSeq: _*)
  }

  private def tellOfAll(): Unit = {
    val fixed = ("g:" +: frameworkClasses.map("w:" + _.replace('.', '/'))).map(Use.Code -> _)
    val news = (fixed ++ Classes.listOf(Outside.kept)).filter(toldOfAll.add)
    val fields = news.groupBy(_._1).map { case (kind, all) => kind -> all.map(_._2).sorted }
    if (news.nonEmpty) Channel.emit("uses", fields.toSeq: _*)
  }

  /** Registrators, extensions and listeners are made once, and serve every test. */
  private def configured(): Seq[String] = for {
    env <- Option(SparkEnv.get).toSeq
    (_, value) <- env.conf.getAll.toSeq
    name <- value.split(',').map(_.trim).toSeq
    if Probes.isProject(name)
  } yield "w:" + name.replace('.', '/')

  private def unit(name: String, isRemote: Boolean): Option[String] = {
    val subject = name.drop(name.indexOf(':') + 1)
    def marked(unit: String, travels: => Boolean) = if (isRemote && travels) s"x$unit" else unit
    if (name.startsWith(Use.Function) || name.startsWith("w:")) Some(marked(name, true))
    else if (name.startsWith(Report.Captured)) Some(marked(Use.Instance + subject, true))
    // A suite stays on the driver unless a function takes it along.
    else if (name.startsWith(Use.Instance))
      if (suiteClasses(subject)) None else Some(marked(name, isSerializable(subject)))
    else Some(name)
  }

  private def isSerializable(name: String): Boolean =
    Classes.find(name.replace('/', '.')).forall(classOf[java.io.Serializable].isAssignableFrom)

  private def placeOf(use: Use): String = {
    val isOfSuite = use.name == Calls.Session || use.name.startsWith(Calls.Name) ||
      (use.origin.isDefined && suiteClasses(use.name.takeWhile(_ != '.')))
    (if (isOfSuite) s"${use.name} in $suite" else use.name).replace('/', '.')
  }

  private def slashed(kind: Class[_]): String = kind.getName.replace('.', '/')
}
