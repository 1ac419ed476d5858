package org.apache.spark.sql.dtc.generate.flow

import scala.collection.mutable

/** The paths that have ended. */
private[flow] final class Ledger extends Serializable {
  import Ledger._

  private val reached = mutable.LinkedHashMap.empty[Path, Reach]

  def all: Seq[(Path, Reach)] = reached.toSeq

  def end(row: Row): Unit = row.shares.foreach { share =>
    val reach = reached.getOrElseUpdate(share.path, new Reach)
    reach.count += share.count
    if (row.origins.nonEmpty && reach.hasRoomFor(row.origins.size))
      reach.offer((share.first ++ row.origins).distinct.take(Row.MostOrigins))
  }

  def add(other: Ledger): Unit = other.reached.foreach { case (path, more) =>
    val reach = reached.getOrElseUpdate(path, new Reach)
    reach.count += more.count
    more.witnesses.foreach(reach.offer)
  }
}

private[flow] object Ledger {
  private val MostWitnesses = 3

  final class Reach extends Serializable {
    var count = 0L

    /** The smallest first. */
    var witnesses = Vector.empty[Vector[Origin]]

    def hasRoomFor(size: Int): Boolean =
      witnesses.size < MostWitnesses || size < witnesses.last.size

    def offer(witness: Vector[Origin]): Unit =
      witnesses = (witnesses :+ witness).distinct.sortBy(_.size).take(MostWitnesses)
  }
}
