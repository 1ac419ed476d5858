package org.apache.spark.sql.dtc.steps

import scala.collection.concurrent.TrieMap

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.dtc.keys.Lineage

/** Which steps lead to which. An RDD's lineage is read only once an action has: asking for it can
  * list input files.
  */
private final class Graph {
  private val parents = TrieMap.empty[Long, Seq[Long]]
  private val ofRdd = TrieMap.empty[RDD[_], Long]

  def add(id: Long, work: Work): Unit = work match {
    case frames: Work.OnFrames => parents(id) = frames.from
    case python: Work.InPython => parents(id) = python.from
    case rdds: Work.OnRdds     => ofRdd(rdds.after) = id
  }

  def clear(): Unit = {
    parents.clear()
    ofRdd.clear()
  }

  def from(step: Recorded): Seq[Long] = step.work match {
    case frames: Work.OnFrames => frames.from
    case python: Work.InPython => python.from
    case rdds: Work.OnRdds =>
      val found = Seq.newBuilder[Long]
      rdds.before.foreach(Lineage.explore(_) { rdd =>
        found ++= ofRdd.get(rdd)
        if (ofRdd.contains(rdd)) Nil else Lineage.parents(rdd)
      })
      found.result().distinct
  }

  def behind(rdd: RDD[_]): Set[Long] = Lineage.all(rdd).flatMap(ofRdd.get(_)).toSet

  /** Tags alone miss some: Spark merges a chain of unions into one node. */
  def behind(plan: LogicalPlan): Set[Long] = {
    var found = Tags.within(plan)
    var front = found
    while (front.nonEmpty) {
      front = front.flatMap(parents.getOrElse(_, Nil)) -- found
      found ++= front
    }
    val rdds: Seq[RDD[_]] = if (ofRdd.isEmpty) Nil else plan.collectLeaves().flatMap(Inputs.rddOf)
    found ++ rdds.flatMap(rdd => behind(rdd))
  }
}
