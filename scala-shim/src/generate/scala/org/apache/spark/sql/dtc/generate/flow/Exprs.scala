package org.apache.spark.sql.dtc.generate.flow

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
    closure("whereDefined", bound, "row") {
      val one = rows(call("fn", get("row"), expr("null")))
      expr("if", "test" -> call("test", get("row")), "then" -> one, "else" -> rows())
    }
  }

  /** `mapPartitions`, for a partition of one row. */
  private[flow] def onOneRow(fn: Any): JValue =
    closure("oneRow", Seq("fn" -> function(fn, 1)), "row")(call("fn", rows(get("row"))))

  /** `fold` and `aggregate`, as the `finish` of one group. */
  private[flow] def folding(zero: Any, fn: Any): JValue =
    closure("fold", Seq("sum" -> value(zero), "fn" -> function(fn, 2)), "key", "rows") {
      val add = expr("set", "name" -> JString("sum"), "value" -> call("fn", get("sum"), get("row")))
      val loop = expr("loop", "name" -> JString("row"), "over" -> get("rows"), "body" -> add)
      expr("do", "steps" -> list(loop, get("sum")))
    }

  private[flow] def withIndex: JValue = closure("withIndex", Nil, "row") {
    val index = expr("unknown", "why" -> JString("a row's position"), "gives" -> JString("int"))
    val fields = list(list(JString("_1"), get("row")), list(JString("_2"), index))
    expr("record", "type" -> JString("scala.Tuple2"), "fields" -> fields)
  }

  private def closure(name: String, bound: Seq[(String, JValue)], parameters: String*)(
      body: JValue
  ): JValue = {
    val names = list((bound.map(_._1) ++ parameters).map(JString(_)): _*)
    val routine = JObject("parameters" -> names, "body" -> expr("return", "value" -> body))
    translator.foreach(_.define(s"rdd:$name", routine))
    val values = list(bound.map(_._2): _*)
    expr("closure", "fn" -> JString(s"rdd:$name"), "bound" -> values)
  }
}

object Exprs {

  /** For steps that are only run. */
  val none: Exprs = new Exprs(None)

  private def expr(kind: String, fields: (String, JValue)*): JValue =
    JObject(("k" -> JString(kind)) :: fields.toList)
  private def list(items: JValue*): JValue = JArray(items.toList)
  private def rows(items: JValue*): JValue =
    expr("list", "type" -> JString("scala.collection.Iterator"), "items" -> list(items: _*))
  private def get(name: String): JValue = expr("get", "name" -> JString(name))
  private def call(fn: String, args: JValue*): JValue =
    expr("apply", "fn" -> get(fn), "args" -> list(args: _*))
}
