package org.apache.spark.sql.dtc.generate.flow

import org.apache.spark.sql.dtc.generate.code.Probes
import org.apache.spark.sql.dtc.generate.flow.Operators.{buffer, keyed, pairs, unkeyed, Itself}

/** The operators that have two sides. Only a key's right side is held in memory. */
private[flow] object Joins {
  private val Matched = "matched"
  private val LeftOnly = "left only"
  private val RightOnly = "right only"

  /** Makes a key's row from two values, of which one may be missing. */
  private type Combine = (Any, Option[Any], Option[Any]) => Any

  def ofPairs(mark: Marker, kind: String, left: Rows, right: Rows): Rows =
    if (kind == "cross") {
      val both = keyed(mark, left, _ => 0) ++ keyed(mark, right, _ => 0, isLeft = false)
      join(mark, kind, both, None, (_, a, b) => (a.get, b.get))
    } else {
      val both = pairs(mark, left) ++ pairs(mark, right, isLeft = false)
      val combine: Combine = (key, a, b) =>
        (key, (if (keepsRight(kind)) a else a.get, if (keepsLeft(kind)) b else b.get))
      join(mark, kind, both, None, combine)
    }

  def ofRows(mark: Marker, op: Op.JoinRows, left: Rows, right: Rows): Rows = {
    def side(rows: Rows, isLeft: Boolean): Rows = rows.through { (all, _) =>
      val key = op.keys.map(both => if (isLeft) both._1 else both._2)
      all.zipWithIndex.map { case (row, number) =>
        val found = key.fold[Any](0) { code =>
          // A key that throws goes with the other side's that do. `on` then throws as well.
          Probes
            .during(code(row.value))
            ._2
            .fold(_ => Unknown, Option(_).getOrElse(Lone(isLeft, number)))
        }
        row.holding(Keyed(found, isLeft, row.value))
      }
    }
    val both = side(left, isLeft = true) ++ side(right, isLeft = false)
    join(mark, op.kind, both, op.on, (_, a, b) => op.combine.run(a.orNull, b.orNull))
  }

  def cogroup(mark: Marker, left: Rows, right: Rows): Rows =
    (pairs(mark, left) ++ pairs(mark, right, isLeft = false)).byKey { (key, group, _) =>
      val (lefts, rights) = (new Members, new Members)
      val (others, own) = sides(group)
      val second = buffer(rights.watch(others.iterator).map(_.value))
      val value = (key, (buffer(lefts.watch(own).map(_.value)), second))
      val (row, outcome) = meet(lefts, rights)
      Iterator.single(mark(row.holding(value), outcome))
    }

  def intersection(mark: Marker, left: Rows, right: Rows): Rows =
    (keyed(mark, left, Itself) ++ keyed(mark, right, Itself, isLeft = false)).byKey {
      (key, group, ledger) =>
        val (lefts, rights) = (new Members, new Members)
        group.foreach(row => (if (isLeft(row)) lefts else rights).add(row))
        val (row, outcome) = meet(lefts, rights)
        if (outcome == Matched) Iterator.single(mark(row.holding(key), outcome))
        else mark.end(row, outcome, ledger)
    }

  def subtract(mark: Marker, side: (Rows, Boolean) => Rows, left: Rows, right: Rows): Rows =
    join(mark, "anti", side(left, true) ++ side(right, false), None, (_, a, _) => a.get)

  private case object Unknown

  /** A null key, which no row of the other side has. */
  private final case class Lone(isLeft: Boolean, number: Int)

  private def keepsLeft(kind: String): Boolean = Set("left", "full", "anti")(kind)
  private def keepsRight(kind: String): Boolean = Set("right", "full")(kind)
  private def isLeft(row: Row): Boolean = row.value.asInstanceOf[Keyed].isLeft

  /** A group's right rows, and then its left. */
  private def sides(group: Iterator[Row]): (Vector[Row], Iterator[Row]) = {
    val (rows, rights) = (group.buffered, Vector.newBuilder[Row])
    while (rows.hasNext && !isLeft(rows.head)) rights += unkeyed(rows.next())
    (rights.result(), rows.map(unkeyed))
  }

  private def meet(lefts: Members, rights: Members): (Row, String) =
    if (rights.size == 0) (lefts.as(null), LeftOnly)
    else if (lefts.size == 0) (rights.as(null), RightOnly)
    else (lefts.as(null).and(rights.as(null)), Matched)

  private def join(
      mark: Marker,
      kind: String,
      both: Rows,
      on: Option[Op.Binary],
      combine: Combine
  ): Rows = both.byKey { (key, group, ledger) =>
    val (rights, lefts) = sides(group)
    val met = new Array[Boolean](rights.size)

    def give(row: Row, outcome: String, a: Option[Any], b: Option[Any]): Iterator[Row] =
      mark.run(mark(row, outcome), ledger)(combine(key, a, b)).iterator

    def ofLeft(left: Row): Iterator[Row] = {
      var hasCrashed = false
      val matches = rights.indices.flatMap { index =>
        val (right, pair) = (rights(index), left.and(rights(index)))
        val judged = on.fold(Option(pair.holding(true))) { code =>
          mark.run(pair, ledger)(code.run(left.value, right.value))
        }
        hasCrashed ||= judged.isEmpty
        met(index) ||= judged.forall(_.value == true)
        judged.filter(_.value == true).map(_.holding(right.value))
      }
      val own = Some(left.value)
      if (matches.isEmpty) {
        if (hasCrashed) Iterator.empty
        else if (keepsLeft(kind)) give(left, LeftOnly, own, None)
        else mark.end(left, LeftOnly, ledger)
      } else if (kind == "anti") matches.iterator.flatMap(mark.end(_, Matched, ledger))
      else if (kind == "semi")
        give(Members.of(matches.iterator).as(null), Matched, own, Some(matches.head.value))
      else matches.iterator.flatMap(pair => give(pair, Matched, own, Some(pair.value)))
    }

    lefts.flatMap(ofLeft) ++ rights.indices.iterator.filterNot(met(_)).map(rights).flatMap { row =>
      if (keepsRight(kind)) give(row, RightOnly, None, Some(row.value))
      else mark.end(row, RightOnly, ledger)
    }
  }
}
