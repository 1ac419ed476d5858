package org.apache.spark.sql.dtc.generate.host

import java.util.concurrent.{Callable, Executors}

import scala.util.Try
import scala.util.control.NonFatal

import org.apache.commons.lang3.exception.ExceptionUtils.getRootCause
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.Dataset
import org.json4s._

import org.apache.spark.sql.dtc.generate.flow.{Op, Tracer, UsageError}
import org.apache.spark.sql.dtc.generate.sql.Plans

/** What the function did with a case. `access` is the code that picks a part out of its result. */
private[host] sealed trait Outcome

private[host] object Outcome {

  /** @param access is absent if the call itself threw */
  final case class Threw(cause: Throwable, access: Option[String]) extends Outcome

  /** It was not run, since it would take the driver with it. */
  final case class Endless(kind: String) extends Outcome
  final case class Gave(parts: Seq[Part]) extends Outcome

  sealed trait Part { def access: String }
  final case class Rows(access: String, all: Seq[Any], isOrdered: Boolean, schema: Option[String])
      extends Part

  /** An array or a sequence, as actions give. */
  final case class Collected(access: String, all: Seq[Any], isOrdered: Boolean) extends Part
  final case class Plain(access: String, value: Any) extends Part
}

/** Calls the function itself on Spark. */
private[host] final class Recorder(subject: Subject, pipeline: Pipeline) {
  import Outcome._
  import Recorder._

  def record(cases: Seq[Json.Inputs]): Seq[Outcome] = {
    val traced = Json.items(pipeline.trace(cases))
    val pool = Executors.newFixedThreadPool(AtOnce)
    try {
      val running = cases.zip(traced).map { case (inputs, trace) =>
        val marks = Json.items(trace \ "paths").flatMap(Json.items).map(Json.text)
        val fatal = Fatal.find(kind => marks.exists(_.endsWith(s"|throws $kind")))
        pool.submit((() => fatal.fold(outcomeOf(inputs))(Endless)): Callable[Outcome])
      }
      running.map(_.get)
    } finally pool.shutdownNow(): Unit
  }

  /** Only the jobs overlap. Calls may share a variable or a view. */
  private def outcomeOf(inputs: Json.Inputs): Outcome = synchronized(
    subject.call(Some(inputs))
  ) match {
    case (_, Left(thrown)) => threw(thrown, None)
    case (capture, Right(result)) =>
      def isOrdered(rdd: Option[RDD[_]]) = capture.sorting(rdd).exists { steps =>
        Try(
          hasNoTies(steps.last.op, Tracer.valuesOf(pipeline.linked(steps), pipeline.rowsOf(inputs)))
        ).getOrElse(false)
      }
      split(result, "").foldLeft[Outcome](Gave(Nil)) {
        case (Gave(parts), (access, part)) =>
          try Gave(parts :+ read(access, part, isOrdered))
          catch { case NonFatal(thrown) => threw(thrown, Some(access)) }
        case (failed, _) => failed
      }
  }

  private def threw(thrown: Throwable, access: Option[String]): Outcome =
    getRootCause(thrown) match {
      case usage: UsageError => throw usage
      case cause             => Threw(cause, access)
    }

  private def read(access: String, part: Any, isOrdered: Option[RDD[_]] => Boolean): Part =
    part match {
      case rdd: RDD[_] =>
        Rows(access, collected(rdd), isOrdered(Some(rdd)), None)
      case table: Dataset[_] =>
        // It has one partition, so rows with equal keys keep their order.
        Rows(access, collected(table), Plans.isSorted(table), Some(table.schema.toDDL))
      case _: Array[_] | _: collection.Seq[_] => Collected(access, items(part), isOrdered(None))
      case _                                  => Plain(access, part)
    }

  /** A result's datasets and other values, each with the code that picks it out. */
  private def split(result: Any, access: String): Seq[(String, Any)] = {
    val parts: Seq[(String, Any)] = result match {
      case _ if !holdsDataset(result) => Nil
      case all: collection.Map[_, _] =>
        all.toSeq.map { case (key, part) => s"(${subject.literals(key).flat})" -> part }
      case _: Array[_] | _: collection.Seq[_] =>
        items(result).zipWithIndex.map { case (part, index) => s"($index)" -> part }
      case Some(part)  => Seq(".get" -> part)
      case Right(part) => Seq(".toOption.get" -> part)
      case fields: Product =>
        val names = result.getClass.getConstructors.head.getParameters.toSeq.map(_.getName)
        names.map(name => s".${Literals.identifier(name)}").zip(fields.productIterator.toSeq)
      case _ => Nil
    }
    if (parts.isEmpty) Seq(access -> result)
    else parts.flatMap { case (step, part) => split(part, access + step) }
  }
}

private[host] object Recorder {
  private val AtOnce = 3

  /** Spark ends the JVM for these, or never returns. */
  private val Fatal = Seq("Hang", "java.lang.StackOverflowError", "java.lang.OutOfMemoryError")

  private def items(all: Any): Seq[Any] = all match {
    case array: Array[_] => array.toVector
    case _               => all.asInstanceOf[Iterable[Any]].toVector
  }

  /** With a type of its own, because the array may be one of primitives. */
  private def collected[A](rdd: RDD[A]): Seq[Any] = items(rdd.collect())

  private def collected[A](table: Dataset[A]): Seq[Any] = items(table.collect())

  private def holdsDataset(value: Any): Boolean = value match {
    case _: RDD[_] | _: Dataset[_]    => true
    case _: Array[_] | _: Iterable[_] => items(value).exists(holdsDataset)
    case fields: Product              => fields.productIterator.exists(holdsDataset)
    case _                            => false
  }

  /** Spark gives rows with equal keys in any order. */
  private def hasNoTies(sort: Op, sorted: Seq[Any]): Boolean = sort match {
    case Op.Sort(key, Some(order)) =>
      def keyOf(row: Any): Any = key.fold(row)(_.run(row))
      sorted.zip(sorted.drop(1)).forall { case (a, b) =>
        a == b || !order.equiv(keyOf(a), keyOf(b))
      }
    case _ => true
  }
}
