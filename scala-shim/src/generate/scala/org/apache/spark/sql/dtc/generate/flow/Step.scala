package org.apache.spark.sql.dtc.generate.flow

import org.json4s._

/** A function twice over: as an `Expr` of the path language, and as the code that tasks run. */
final class Code[+F](@transient val expr: JValue, val run: F) extends Serializable

/** A captured operator; see `Step` in `harness/protocol/dataflow.ts`. */
final case class Step(id: String, name: String, site: Option[String], reads: Seq[String], op: Op) {
  def json: JObject = JObject(
    List("id" -> JString(id), "name" -> JString(name), "op" -> JString(op.name)) ++
      site.map("site" -> JString(_)) ++ op.fields :+
      ("reads" -> JArray(reads.map(JString(_)).toList))
  )
}

/** Pairs are `Tuple2`s, and keys are told apart by `equals`. No row may change once it is given. */
sealed abstract class Op(val name: String) extends Serializable {
  import Op._

  private[flow] def fields: List[(String, JValue)] = {
    def code(field: String, some: Option[Code[_]]) = some.map(field -> _.expr).toList
    this match {
      case Input(parameter)  => List("parameter" -> JString(parameter))
      case one: WithFunction => code("fn", Some(one.fn))
      case CombineByKey(start, merge) =>
        start.fold(create => "create" -> create.expr, zero => "zero" -> zero.expr) ::
          code("merge", Some(merge))
      case Distinct(key) => code("key", key)
      case Join(kind)    => List("type" -> JString(kind))
      case JoinRows(kind, on, combine, _) =>
        ("type" -> JString(kind)) :: code("on", on) ++ code("combine", Some(combine))
      case Aggregate(key, finish) => code("key", key) ++ code("finish", Some(finish))
      case Sort(key, _)           => code("key", key)
      case _                      => Nil
    }
  }
}

object Op {
  type Unary = Code[Any => Any]
  type Binary = Code[(Any, Any) => Any]

  sealed trait WithFunction { def fn: Code[_] }

  final case class Input(parameter: String) extends Op("input")
  final case class MapRows(fn: Unary) extends Op("map") with WithFunction
  final case class MapValues(fn: Unary) extends Op("mapValues") with WithFunction
  final case class KeyBy(fn: Unary) extends Op("keyBy") with WithFunction
  final case class GroupBy(fn: Unary) extends Op("groupBy") with WithFunction

  /** For code in another process. Gives each row's `site|outcome`s, and no value if it crashed. */
  final case class MapBatches(fn: Code[Seq[Any] => Seq[(Set[String], Option[Any])]])
      extends Op("map")
      with WithFunction

  /** Keeps a row for which `fn` gives `true`, and so none for which it gives null. */
  final case class Filter(fn: Unary) extends Op("filter") with WithFunction

  /** `fn` gives a collection or iterator of Scala or Java, an array or an option. */
  final case class FlatMap(fn: Unary) extends Op("flatMap") with WithFunction
  final case class FlatMapValues(fn: Unary) extends Op("flatMapValues") with WithFunction

  final case class ReduceByKey(fn: Binary) extends Op("reduceByKey") with WithFunction
  final case class Reduce(fn: Binary) extends Op("reduce") with WithFunction

  /** Starts with `create`, or else with a zero, which is made anew for each key. */
  final case class CombineByKey(start: Either[Unary, Code[() => Any]], merge: Binary)
      extends Op("combineByKey")

  case object Keys extends Op("keys")
  case object Values extends Op("values")
  case object GroupByKey extends Op("groupByKey")
  case object Cogroup extends Op("cogroup")
  case object SubtractByKey extends Op("subtractByKey")
  case object Union extends Op("union")
  case object Intersection extends Op("intersection")
  case object Subtract extends Op("subtract")
  case object Same extends Op("same")
  final case class Distinct(key: Option[Unary]) extends Op("distinct")

  /** `kind` is a `JoinType` of the protocol. A side that may be missing comes as an `Option`. */
  final case class Join(kind: String) extends Op("join")

  /** With `keys`, only rows with equal keys meet, and a null key meets none; `on` still decides.
    * The marks of `on` count for a pair that matches or crashes. Those of `keys` never do.
    */
  final case class JoinRows(
      kind: String,
      on: Option[Binary],
      combine: Binary,
      keys: Option[(Any => Any, Any => Any)] = None
  ) extends Op("joinRows")

  /** `finish` can read its rows once. With no `key`, it gets null, even for no rows. */
  final case class Aggregate(key: Option[Unary], finish: Code[(Any, Iterator[Any]) => Any])
      extends Op("aggregate")

  /** `order` compares keys, or rows if there is no `key`. A survey leaves the rows as they are. */
  final case class Sort(key: Option[Unary], order: Option[Ordering[Any]] = None) extends Op("sort")

  /** `run` gets the rows of a case, or in a survey of a partition, and adds no marks. A row that
    * it gives has the paths of those that it has just read. With no `run`, paths end here.
    */
  final case class Opaque(run: Option[Iterator[Any] => Iterator[Any]] = None) extends Op("opaque")

  /** A map that needs a row's position. It runs as `Opaque` does, so `fn` has no sites. */
  final case class MapInOrder(fn: Code[Iterator[Any] => Iterator[Any]])
      extends Op("map")
      with WithFunction
}
