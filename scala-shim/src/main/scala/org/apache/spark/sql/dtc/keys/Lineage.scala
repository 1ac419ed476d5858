package org.apache.spark.sql.dtc.keys

import scala.collection.mutable

import org.apache.spark.{Dependency, MapOutputTrackerMaster, ShuffleDependency}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.dtc.marks.{DeferredQuery, Substitution}

/** An RDD graph as the user built it, whatever has been restored in it since. */
object Lineage {
  def dependencies(rdd: RDD[_]): Seq[Dependency[_]] = rdd match {
    case deferred: DeferredQuery if deferred.isBeingPlanned => Nil
    case _ => Substitution.originalDependencies(rdd).getOrElse(rdd.dependencies)
  }

  def parents(rdd: RDD[_]): Seq[RDD[_]] = dependencies(rdd).map(_.rdd)

  def shuffles(rdd: RDD[_]): Seq[ShuffleDependency[_, _, _]] =
    dependencies(rdd).collect { case shuffle: ShuffleDependency[_, _, _] => shuffle }

  /** Visits each RDD once, children first, going on to those that `visit` returns. */
  def explore(root: RDD[_])(visit: RDD[_] => Seq[RDD[_]]): Unit = {
    val seen = mutable.Set[RDD[_]](root)
    val waiting = mutable.Stack[RDD[_]](root)
    while (waiting.nonEmpty) waiting.pushAll(visit(waiting.pop()).filter(seen.add).reverse)
  }

  def all(root: RDD[_]): Seq[RDD[_]] = {
    val found = mutable.ArrayBuffer.empty[RDD[_]]
    explore(root) { rdd =>
      found += rdd
      parents(rdd)
    }
    found.toSeq
  }

  def mapOutputs(rdd: RDD[_]): MapOutputTrackerMaster =
    rdd.context.env.mapOutputTracker.asInstanceOf[MapOutputTrackerMaster]

  /** How many of a shuffle's map tasks have output that Spark would reuse. */
  def finishedMaps(shuffle: ShuffleDependency[_, _, _]): Int =
    mapOutputs(shuffle.rdd).getNumAvailableOutputs(shuffle.shuffleId)

  /** The user's name for the step that made an RDD, such as `reduceByKey`. */
  def operation(rdd: RDD[_]): String = rdd.scope.fold(rdd.getClass.getSimpleName)(_.name)

  /** Where the user made it, such as `WordCount.scala:14`. */
  def site(rdd: RDD[_]): Option[String] = Option(rdd.creationSite).map(_.shortForm).flatMap(lineOf)

  /** The file and line in one of Spark's call sites, unless all it saw was PySpark's gateway. */
  def lineOf(callSite: String): Option[String] =
    Some(callSite.split(" at ", 2).last.split('/').last)
      .filter(_.matches(".+:[1-9]\\d*"))
      .filterNot(_.matches("(PythonRDD\\.scala|\\w*Accessor\\w*\\.java):.*"))
}
