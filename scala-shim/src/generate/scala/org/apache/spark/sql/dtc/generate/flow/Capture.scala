package org.apache.spark.sql.dtc.generate.flow

import scala.collection.mutable
import scala.reflect.classTag
import scala.util.control.{ControlThrowable, NonFatal}

import org.apache.spark.rdd.{DoubleRDDFunctions, RDD}

import org.apache.spark.sql.dtc.generate.code.Probes

/** What one call of a function did with the RDDs that stood in for its parameters. */
final class Capture private (inputs: Seq[Capture.Given], isRehearsal: Boolean) {
  import Capture._

  private val nodes = mutable.ArrayBuffer.empty[Node]
  private val byRdd = mutable.Map.empty[Int, Node]
  private val actions = mutable.ArrayBuffer.empty[Node]
  private var results = Seq.empty[Node]
  private var loose = Option.empty[Call]
  private var refusal = Option.empty[UsageError]
  private var returned = Map.empty[Int, Node]

  inputs.foreach {
    case Given(name, rdd: RDD[_], _) => byRdd(rdd.id) = add(name, None, Nil, _ => Op.Input(name))
    case _                           => ()
  }

  /** The calls that made an RDD of a Dataset. Their steps read nothing yet. */
  def exits: Seq[Call] = needed.flatMap(_.call).filter(_.name == Exit).distinct

  /** An action on the parameters' rows that operators follow, whose code may hold its result. */
  def feedback: Option[Call] = actions
    .find(action =>
      action.isFed && needed.exists(node => node.number > action.number && hasCode(node))
    )
    .flatMap(_.call)

  def isEmpty: Boolean = results.isEmpty

  /** The last operator, if its rows are not returned and reach no action that was seen. */
  def looseEnd: Option[Call] = loose

  def lastAction: Option[Call] = actions.lastOption.flatMap(_.call)

  /** Only what Spark would run. `id` names a step by its place and its turn there. */
  def steps(exprs: Exprs, id: String => String, site: Call => String): Seq[Step] =
    needed.map(stepOf(_, exprs, id, site))

  /** The steps up to the sort that has put this result in order, or else the last action's rows. */
  def sorting(result: Option[RDD[_]]): Option[Seq[Step]] = {
    def sortOf(node: Node): Option[Node] =
      if (Sorts(node.name)) Some(node)
      else if (RddOps.KeepOrder(node.name)) node.reads.headOption.flatMap(sortOf)
      else None
    val last = result.fold(actions.lastOption)(rdd => returned.get(rdd.id))
    last.flatMap(sortOf).map(sort => above(Seq(sort)).map(stepOf(_, Exprs.none, identity, _ => "")))
  }

  private def hasCode(node: Node): Boolean = node.op(Exprs.none) != Op.Same

  private def needed: Seq[Node] = above(results)

  private def above(ends: Seq[Node]): Seq[Node] = {
    val wanted = mutable.Set.empty[Node] ++ ends
    nodes.reverseIterator.filter(wanted).foreach(wanted ++= _.reads)
    nodes.filter(wanted).toVector
  }

  private def stepOf(node: Node, exprs: Exprs, id: String => String, site: Call => String): Step =
    Step(
      id(node.key),
      node.name,
      node.call.map(site),
      node.reads.map(n => id(n.key)),
      node.op(exprs)
    )

  private def add(name: String, call: Option[Call], reads: Seq[Node], op: Exprs => Op): Node = {
    val turn = nodes.count(node => node.name == name && node.call.map(_.place) == call.map(_.place))
    val key = s"$name ${call.map(_.place)} $turn"
    val isFed = call.forall(_.name == Exit) || reads.exists(_.isFed)
    nodes += new Node(nodes.size, key, name, call, reads, op, isFed)
    nodes.last
  }

  /** An RDD that the project's code did not make from a parameter came from a library or a file. */
  private def nodeOf(rdd: RDD[_], user: Option[Call]): Node = byRdd.getOrElse(
    rdd.id, {
      def known(one: RDD[_]): Seq[Node] =
        byRdd.get(one.id).fold(one.dependencies.flatMap(d => known(d.rdd)).distinct)(Seq(_))
      val reads = known(rdd)
      val name = rdd.scope.fold(rdd.getClass.getSimpleName)(_.getAllScopes.head.name)
      lazy val op = if (reads.isEmpty) constant(rdd) else Op.Opaque()
      val place = user.orElse(reads.flatMap(_.call).lastOption).getOrElse(Nowhere)
      byRdd(rdd.id) = add(name, Some(place), reads, _ => op)
      byRdd(rdd.id)
    }
  )

  private def hear(call: Call, proceed: () => AnyRef): AnyRef = {
    refusal = refusal.orElse(refusalOf(call))
    refusal.foreach(throw _)
    def header = inputs.find(_.dataset == call.receiver).flatMap(_.header())
    lazy val reads = call.rdds.map(numbersOf(call, _)).map(nodeOf(_, Some(call)))
    def act(): Unit = actions += add(call.name, Some(call), reads, RddOps.action(call, _))
    val isAside = call.name == Exit && inputs.forall(_.dataset.isInstanceOf[RDD[_]])
    if (RddOps.Questions(call.name) || isAside) proceed()
    else if (readsFirstRow(call) && header.isDefined) {
      if (!isRehearsal) proceed()
      else if (call.name == "first") header.get
      else header.toArray[String]
    } else if (isRehearsal && NeedRows(call.name) && reads.exists(_.isFed)) {
      act()
      madeUp(call)
    } else {
      val result =
        try proceed()
        catch {
          case NonFatal(thrown) =>
            // The job of an action, or of a sort's sample, has met a row that crashes.
            if (!isRehearsal) act()
            throw thrown
        }
      val made: Seq[RDD[_]] = result match {
        case rdd: RDD[_] => Seq(rdd)
        case all: Array[AnyRef] if call.name == "randomSplit" =>
          all.toSeq.map(_.asInstanceOf[RDD[_]])
        case _ => Nil
      }
      if (made.isEmpty) act()
      // The rows that are traced have no header.
      val isIdle = dropsFirstRow(call) && header.isDefined
      def op(exprs: Exprs) = if (isIdle) Op.Same else RddOps.transformation(call, exprs)
      for (rdd <- made if !byRdd.contains(rdd.id))
        byRdd(rdd.id) = add(call.name, Some(call), reads, op)
      result
    }
  }

  /** Spark turns whole numbers into doubles on the way to `sum` and `mean`. */
  private def numbersOf(call: Call, rdd: RDD[_]): RDD[_] = {
    val isConverted = call.receiver.isInstanceOf[DoubleRDDFunctions] && !byRdd.contains(rdd.id)
    if (isConverted) rdd.dependencies.headOption.fold[RDD[_]](rdd)(_.rdd) else rdd
  }

  private def finish(result: Option[Any]): Unit = {
    returned = result.toSeq.flatMap(rddsIn).map(rdd => rdd.id -> nodeOf(rdd, None)).toMap
    val made = byRdd.values.toSeq.sortBy(_.number)
    // A function may also hand its RDDs to a library, or turn them into DataFrames.
    val ends =
      if (returned.nonEmpty || (actions.nonEmpty && result.isDefined)) returned.values.toSeq
      else made.filterNot(node => nodes.exists(_.reads.contains(node)))
    if (returned.isEmpty) loose = ends.filter(_.isFed).flatMap(_.call).lastOption
    val all = (ends ++ actions).filter(_.isFed).sortBy(_.number)
    val read = above(all).flatMap(_.reads).toSet
    results =
      all.map(end => if (read(end)) add("result", end.call, Seq(end), _ => Op.Same) else end)
  }
}

object Capture {
  val Exit: String = "rdd"

  private val Sorts = Set("sortBy", "sortByKey", "top", "takeOrdered")
  private val NeedRows = Set("reduce", "treeReduce", "first", "max", "min")
  private val Nowhere = Call("", Place("", "", 0), None, Nil)
  private val MostConstantRows = 10000

  /** @param isFed whether rows of a parameter can get here */
  private final class Node(
      val number: Int,
      val key: String,
      val name: String,
      val call: Option[Call],
      val reads: Seq[Node],
      val op: Exprs => Op,
      val isFed: Boolean
  )

  /** @param header takes an input of lines to start with a header from now on, and gives that */
  final case class Given(name: String, dataset: Any, header: () => Option[String])

  /** Leaves a function at an action whose result cannot be made up. */
  final class Stop extends ControlThrowable

  /** In a rehearsal the inputs have no rows, so an action that needs some is given a result. */
  def apply(inputs: Seq[Given], isRehearsal: Boolean)(
      function: => Any
  ): (Capture, Either[Throwable, Any]) = {
    val capture = new Capture(inputs, isRehearsal)
    val result =
      try Right(Calls.heardBy(capture.hear)(function))
      catch { case thrown: Throwable => Left(thrown) }
    // Even if the function has caught it.
    capture.refusal.foreach(throw _)
    capture.finish(result.toOption)
    (capture, result)
  }

  def rddsIn(result: Any): Seq[RDD[_]] = result match {
    case rdd: RDD[_]      => Seq(rdd)
    case all: Iterable[_] => all.toSeq.flatMap(rddsIn)
    case all: Array[_]    => all.toSeq.flatMap(rddsIn)
    case parts: Product   => parts.productIterator.flatMap(rddsIn).toSeq
    case _                => Nil
  }

  private def refusalOf(call: Call): Option[UsageError] =
    Some(call).filter(_.name.matches("saveAs.*|write.*|foreach.*|pipe")).map { _ =>
      new UsageError(
        s"${call.place.sourceFile}:${call.place.line} calls ${call.name}, by which made-up rows " +
          "would leave Spark. Name a function that returns the rows, and do that in its caller."
      )
    }

  private def readsFirstRow(call: Call): Boolean =
    call.name == "first" || (call.name == "take" && call.args == Seq(1))

  private def dropsFirstRow(call: Call): Boolean = call.name == "mapPartitionsWithIndex" &&
    call.rdds.head.elementClassTag == classTag[String] && {
      val (fn, rows) =
        (call.args.head.asInstanceOf[(Int, Iterator[Any]) => Iterator[Any]], List("a", "B ", ""))
      def kept(part: Int) = Probes.during(fn(part, rows.iterator).toList)._2
      kept(0) == Right(rows.tail) && kept(1) == Right(rows)
    }

  private def madeUp(call: Call): AnyRef =
    call.rdds.head.elementClassTag.runtimeClass.getName match {
      case "java.lang.String" => "a"
      case "int"              => Int.box(1)
      case "long"             => Long.box(1)
      case "float"            => Float.box(1)
      case "double"           => Double.box(1)
      case _                  => throw new Stop
    }

  private def constant(rdd: RDD[_]): Op = {
    val rows: Seq[Any] = rdd.take(MostConstantRows + 1).toSeq
    Op.Opaque(if (rows.size > MostConstantRows) None else Some(_ => rows.iterator))
  }
}
