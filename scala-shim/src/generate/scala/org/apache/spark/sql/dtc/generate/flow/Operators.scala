package org.apache.spark.sql.dtc.generate.flow

import scala.util.control.NonFatal

import org.apache.spark.util.collection.CompactBuffer

import org.apache.spark.sql.dtc.generate.flow.Op._

/** What each operator does to rows and their paths. */
private[flow] object Operators {

  /** The rows that come out of each step, by its id. */
  def run(steps: Seq[Step], input: String => Rows, none: Rows): Map[String, Rows] =
    steps.foldLeft(Map.empty[String, Rows]) { (done, step) =>
      val in = step.op match {
        case Input(parameter)        => Seq(input(parameter))
        case _ if step.reads.isEmpty => Seq(none.gathered)
        case _                       => step.reads.map(done)
      }
      done + (step.id -> apply(step.op, new Marker(step.id), in))
    }

  private def apply(op: Op, mark: Marker, in: Seq[Rows]): Rows = {
    val rows = in.head
    op match {
      case Input(_)       => rows.through((all, _) => all.map(mark(_, "row")))
      case MapRows(fn)    => mark.map(rows)(row => fn.run(row.value))
      case MapBatches(fn) => rows.batched(fn.run).through(unpack(mark))
      case MapInOrder(fn) => rows.through(opaque(mark, Some(fn.run)))
      case MapValues(fn)  => mark.map(rows)(row => (row.key, fn.run(row.second)))
      case KeyBy(fn)      => mark.map(rows)(row => (fn.run(row.value), row.value))
      case Keys           => mark.map(rows)(_.key)
      case Values         => mark.map(rows)(_.second)
      case Filter(fn)     => filter(mark, rows, fn)
      case FlatMap(fn)    => flatten(mark, rows)(row => items(fn.run(row.value)))
      case FlatMapValues(fn) =>
        flatten(mark, rows)(row => items(fn.run(row.second)).map((row.key, _)))

      case GroupByKey  => fold(mark, pairs(mark, rows))((key, all) => (key, buffer(all)))
      case GroupBy(fn) => fold(mark, keyed(mark, rows, fn.run))((key, all) => (key, buffer(all)))
      case ReduceByKey(fn) =>
        fold(mark, pairs(mark, rows))((key, all) => (key, all.reduceLeft(fn.run)))
      case CombineByKey(start, merge) =>
        fold(mark, pairs(mark, rows)) { (key, all) =>
          (key, all.foldLeft(start.fold(_.run(all.next()), _.run()))(merge.run))
        }
      case Aggregate(Some(key), finish) => fold(mark, keyed(mark, rows, key.run))(finish.run)
      case Aggregate(None, finish) =>
        rows.gathered.through((all, ledger) => combine(mark, all, ledger)(finish.run(null, _)))
      case Reduce(fn) =>
        rows.gathered.through { (all, ledger) =>
          if (all.hasNext) combine(mark, all, ledger)(_.reduceLeft(fn.run)) else all
        }
      case Distinct(key)    => distinct(mark, keyed(mark, rows, key.fold(Itself)(_.run)))
      case Sort(key, order) => sort(keyed(mark, rows, key.fold(Itself)(_.run)), order)

      case Same | Union => in.reduce(_ ++ _)
      case Opaque(run)  => in.reduce(_ ++ _).through(opaque(mark, run))

      case Join(kind)     => Joins.ofPairs(mark, kind, rows, in(1))
      case join: JoinRows => Joins.ofRows(mark, join, rows, in(1))
      case Cogroup        => Joins.cogroup(mark, rows, in(1))
      case Intersection   => Joins.intersection(mark, rows, in(1))
      case Subtract       => Joins.subtract(mark, keyed(mark, _, Itself, _), rows, in(1))
      case SubtractByKey =>
        val key = (pair: Any) => pair.asInstanceOf[Product2[Any, Any]]._1
        Joins.subtract(mark, keyed(mark, _, key, _), rows, in(1))
    }
  }

  val Itself: Any => Any = value => value

  def keyed(mark: Marker, rows: Rows, key: Any => Any, isLeft: Boolean = true): Rows =
    mark.map(rows)(row => Keyed(key(row.value), isLeft, row.value))

  def pairs(mark: Marker, rows: Rows, isLeft: Boolean = true): Rows =
    mark.map(rows)(row => Keyed(row.key, isLeft, row.second))

  def unkeyed(row: Row): Row = row.holding(row.value.asInstanceOf[Keyed].value)

  /** The class of Spark's own groups, which shows in their text. */
  def buffer(values: Iterator[Any]): CompactBuffer[Any] =
    values.foldLeft(new CompactBuffer[Any])(_ += _)

  private def unpack(mark: Marker)(rows: Iterator[Row], ledger: Ledger): Iterator[Row] =
    rows.flatMap { row =>
      val (hits, value) = row.value.asInstanceOf[(Set[String], Option[Any])]
      mark.settle(row, hits, value, ledger).iterator
    }

  private def filter(mark: Marker, rows: Rows, fn: Unary): Rows = rows.through { (all, ledger) =>
    all.flatMap { row =>
      mark.run(row, ledger)(fn.run(row.value)).iterator.flatMap { judged =>
        if (judged.value == true) Iterator.single(mark(judged.holding(row.value), "kept"))
        else mark.end(judged, "dropped", ledger)
      }
    }
  }

  /** An iterator runs the user's code as it is read, so it is read while the probes count. */
  private def flatten(mark: Marker, rows: Rows)(code: Row => Iterator[Any]): Rows =
    rows.through { (all, ledger) =>
      all.flatMap(row => mark.run(row, ledger)(code(row).toVector).iterator).flatMap { row =>
        val made = row.value.asInstanceOf[Vector[Any]]
        if (made.isEmpty) mark.end(row, "none", ledger)
        else made.iterator.map(mark(row, if (made.size == 1) "one" else "many").holding)
      }
    }

  private def items(value: Any): Iterator[Any] = value match {
    case all: Iterable[_]           => all.iterator
    case all: Iterator[_]           => all
    case all: Option[_]             => all.iterator
    case all: Array[_]              => all.iterator
    case all: java.lang.Iterable[_] => items(all.iterator)
    case all: java.util.Iterator[_] => Iterator.continually(all).takeWhile(_.hasNext).map(_.next())
    // Scala 2.12 and 2.13 have no name in common for the rest, and null must throw as in Spark.
    case all => items(all.getClass.getMethod("toList").invoke(all))
  }

  private def fold(mark: Marker, rows: Rows)(code: (Any, Iterator[Any]) => Any): Rows =
    rows.byKey((key, group, ledger) => combine(mark, group.map(unkeyed), ledger)(code(key, _)))

  private def combine(mark: Marker, group: Iterator[Row], ledger: Ledger)(
      code: Iterator[Any] => Any
  ): Iterator[Row] = {
    val members = new Members
    def whole: Row = {
      group.foreach(members.add)
      members.as(null)
    }
    mark.run(whole, ledger)(code(members.watch(group).map(_.value))).iterator
  }

  private def distinct(mark: Marker, rows: Rows): Rows = rows.byKey { (_, group, ledger) =>
    val first = unkeyed(group.next())
    val members = Members.of(Iterator.single(first) ++ group)
    val row = members.as(first.value)
    if (members.size > 1) ledger.end(mark(row, "duplicate"))
    Iterator.single(row)
  }

  private def sort(rows: Rows, order: Option[Ordering[Any]]): Rows = order
    .fold(rows)(keys => rows.sorted(keys.on[Row](_.value.asInstanceOf[Keyed].key)))
    .through((all, _) => all.map(unkeyed))

  private def opaque(mark: Marker, run: Option[Iterator[Any] => Iterator[Any]])(
      rows: Iterator[Row],
      ledger: Ledger
  ): Iterator[Row] = run.fold[Iterator[Row]] {
    rows.foreach(ledger.end)
    Iterator.empty
  } { code =>
    var (read, last) = (new Members, Row.unborn(null))
    def latest: Row = {
      if (read.size > 0) last = read.as(null)
      read = new Members
      last
    }
    lazy val made = code(rows.map { row => read.add(row); row.value })
    def next(): Option[Row] =
      try if (made.hasNext) Some(made.next()).map(value => latest.holding(value)) else None
      catch {
        case NonFatal(_) =>
          ledger.end(mark(latest, "crash"))
          None
      }
    // The steps before this one count their paths only when they are read to the end.
    Iterator.continually(next()).takeWhile(_.isDefined).map(_.get) ++ rows.filter(_ => false)
  }
}
