package org.apache.spark.sql.dtc.generate.flow

import scala.collection.mutable

/** A set of marks; see `Mark` in `harness/protocol/dataflow.ts`. */
private[flow] final class Path(val marks: Set[String]) extends Serializable {
  override val hashCode: Int = marks.hashCode

  // Most rows go the way that others went. They share its objects, and a shuffle writes those once.
  @transient private lazy val next = mutable.HashMap.empty[AnyRef, Path]

  /** `hits` are `site|outcome`, where an operator's own have no site. */
  def after(step: String, hits: Set[String]): Path =
    if (hits.isEmpty) this
    else next.getOrElseUpdate((step, hits), new Path(marks ++ hits.map(hit => s"$step|$hit")))

  def and(other: Path): Path = next.getOrElseUpdate(other, new Path(marks ++ other.marks))

  override def equals(other: Any): Boolean = other match {
    case path: Path => (this eq path) || (hashCode == path.hashCode && marks == path.marks)
    case _          => false
  }
}

/** A row of real data. Equal rows differ in `number`. */
private[flow] final case class Origin(parameter: String, number: Long)(val value: Any)

/** How many of the rows that a row stands for took a path, and the real rows of one that did. */
private[flow] final case class Share(path: Path, count: Long, first: Vector[Origin])

/** @param origins the real rows that it was made from, if witnesses are wanted */
private[flow] final case class Row(value: Any, shares: List[Share], origins: Vector[Origin]) {
  def holding(other: Any): Row = copy(value = other)

  def after(step: String, hits: Set[String]): Row =
    if (hits.isEmpty) this
    else copy(shares = shares.map(share => share.copy(path = share.path.after(step, hits))))

  /** Each of its paths with each of the other's. */
  def and(other: Row): Row = {
    val both =
      for (a <- shares; b <- other.shares)
        yield Share(a.path.and(b.path), a.count * b.count, a.first ++ b.first)
    Row(value, both, (origins ++ other.origins).take(Row.MostOrigins))
  }

  def key: Any = value.asInstanceOf[Product2[Any, Any]]._1
  def second: Any = value.asInstanceOf[Product2[Any, Any]]._2
}

private[flow] object Row {
  val MostOrigins = 1000

  def apply(value: Any, path: Path, origins: Vector[Origin]): Row =
    Row(value, List(Share(path, 1, origins)), origins)

  /** One that comes from no input. */
  def unborn(value: Any): Row = Row(value, new Path(Set.empty), Vector.empty[Origin])
}

/** The paths of any number of rows, in as much memory as there are different paths. */
private[flow] final class Members {
  private val shares = mutable.LinkedHashMap.empty[Path, Share]
  private var origins = Vector.empty[Origin]
  private var rows = 0L

  def size: Long = rows

  def add(row: Row): Unit = {
    rows += 1
    if (origins.size < Row.MostOrigins) origins = (origins ++ row.origins).take(Row.MostOrigins)
    for (share <- row.shares)
      shares(share.path) =
        shares.get(share.path).fold(share)(old => old.copy(count = old.count + share.count))
  }

  /** Adds each row as it is read. */
  def watch(all: Iterator[Row]): Iterator[Row] = all.map { row => add(row); row }

  def as(value: Any): Row =
    if (rows == 0) Row.unborn(value) else Row(value, shares.values.toList, origins)
}

private[flow] object Members {
  def of(rows: Iterator[Row]): Members = {
    val members = new Members
    rows.foreach(members.add)
    members
  }
}
