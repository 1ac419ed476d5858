package org.apache.spark.sql.dtc.generate.flow

import org.apache.spark.sql.dtc.generate.Expr._
import org.json4s._

import org.apache.spark.sql.dtc.generate.code.Translator

/** The routines that stand for what Spark itself does around a user's function. */
final class Exprs(translator: Option[Translator]) {
  import Exprs._

  private[flow] def value(live: Any): JValue = translator.fold[JValue](JNull)(_.value(live))

  private[flow] def function(live: Any, arity: Int, method: String = "apply"): JValue =
    translator.fold[JValue](JNull)(_.function(live, arity, method))

  /** `collect` with a partial function, as a `flatMap`. */
  private[flow] def whereDefined(fn: Any): JValue = {
    val bound =
      Seq("test" -> function(fn, 1, "isDefinedAt"), "fn" -> function(fn, 2, "applyOrElse"))
    defined("whereDefined", bound, "row") {
      branch(None, call("test", get("row")), rows(call("fn", get("row"), Null)), rows())
    }
  }

  /** `mapPartitions`, for a partition of one row. */
  private[flow] def onOneRow(fn: Any): JValue =
    defined("oneRow", Seq("fn" -> function(fn, 1)), "row")(call("fn", rows(get("row"))))

  /** `fold` and `aggregate`, as the `finish` of one group. */
  private[flow] def folding(zero: Any, fn: Any): JValue =
    defined("fold", Seq("sum" -> value(zero), "fn" -> function(fn, 2)), "key", "rows") {
      val add = set("sum", call("fn", get("sum"), get("row")))
      val loop = expr("loop", "name" -> JString("row"), "over" -> get("rows"), "body" -> add)
      sequence(Seq(loop, get("sum")))
    }

  private[flow] def withIndex: JValue = defined("withIndex", Nil, "row") {
    val index = unknown("a row's position", JString("int"))
    record("scala.Tuple2", Nil, Seq("_1" -> get("row"), "_2" -> index))
  }

  private def defined(name: String, bound: Seq[(String, JValue)], parameters: String*)(
      body: JValue
  ): JValue = {
    val names = bound.map(_._1) ++ parameters
    translator.foreach(_.define(s"rdd:$name", routine(names, returning(body))))
    closure(s"rdd:$name", bound.map(_._2))
  }
}

object Exprs {

  /** For steps that are only run. */
  val none: Exprs = new Exprs(None)

  private def rows(items: JValue*): JValue = list("scala.collection.Iterator", items)

  private def call(fn: String, args: JValue*): JValue = applied(get(fn), args, None)
}
