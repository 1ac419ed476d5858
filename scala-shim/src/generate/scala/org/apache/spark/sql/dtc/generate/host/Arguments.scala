package org.apache.spark.sql.dtc.generate.host

import scala.util.Try
import scala.util.control.NonFatal

import org.apache.commons.lang3.exception.ExceptionUtils.getRootCause
import org.apache.spark.sql.SparkSession
import org.json4s._
import org.json4s.jackson.JsonMethods.parse

import org.apache.spark.sql.dtc.generate.flow.UsageError

/** What a parameter that takes no dataset is given.
  *
  * @param value makes it anew for each call, from the values before it
  * @param code is absent where the compiler supplies it
  */
private[host] final case class Argument(
    value: Seq[Any] => Any,
    code: Option[Text],
    note: Option[String] = None
)

private[host] final class Arguments(
    spark: SparkSession,
    types: Types,
    literals: Literals,
    stated: Map[String, String]
) {
  private val sc = spark.sparkContext

  def apply(parameter: Parameter): Argument = {
    def supplied(value: Any, code: String) = Argument(_ => value, Some(Text(code)))
    def inner = types.argumentsOf(parameter.tpe).head
    val implied = s"implicitly[${types.text(parameter.tpe)}]"
    types.nameOf(parameter.tpe) match {
      case "org.apache.spark.sql.SparkSession" => supplied(spark, "spark")
      case "org.apache.spark.sql.SQLContext"   => supplied(spark.sqlContext, "spark.sqlContext")
      case "org.apache.spark.SparkContext"     => supplied(sc, "sc")
      case "scala.reflect.ClassTag"            => supplied(types.tagOf(inner), implied)
      case "scala.math.Ordering" if types.text(inner) == "String" =>
        supplied(Ordering.String, "Ordering.String")
      case "org.apache.spark.util.LongAccumulator" =>
        Argument(_ => sc.longAccumulator, Some(Text("sc.longAccumulator")))
      case "org.apache.spark.util.DoubleAccumulator" =>
        Argument(_ => sc.doubleAccumulator, Some(Text("sc.doubleAccumulator")))
      case _ if parameter.default.isDefined && !stated.contains(parameter.name) =>
        Argument(parameter.default.get, None)
      case "org.apache.spark.broadcast.Broadcast" =>
        val held = plain(parameter.name, inner)
        lazy val shared = sc.broadcast(held.value(Nil))(types.tagOf(inner))
        val code = held.code.map(Text.call(s"sc.broadcast[${types.text(inner)}]", _))
        Argument(_ => shared, code, held.note)
      case "scala.<byname>" => plain(parameter.name, inner)
      case "scala.<repeated>" =>
        val held = plain(parameter.name, types.listOf(inner))
        held.copy(code = held.code.map(_.before(": _*")))
      case _ => plain(parameter.name, parameter.tpe)
    }
  }

  private def plain(name: String, tpe: scala.reflect.runtime.universe.Type): Argument = {
    val shape = types.shapeOf(tpe)
    if (shape == Shape.Fixed(Nil))
      throw new UsageError(
        s"No value can be made for $name, which is a ${types.text(tpe)}. Give it a default, or " +
          "name a function that supplies it."
      )
    val datum = stated.get(name).fold(shape.sample(1)) { text =>
      // Jackson stops at the end of the first value, so it would read 2020-01-01 as 2020.
      val readings =
        Try(parse(s"[$text]").children).toOption.filter(_.size == 1).toSeq.flatten :+ JString(text)
      readings.find(one => Try(shape.value(one)).isSuccess).getOrElse(readings.head)
    }
    val code =
      try literals(shape.value(datum))
      catch {
        case NonFatal(thrown) =>
          val reason = getRootCause(thrown).getMessage
          throw new UsageError(
            s"The value for $name is no ${types.text(tpe)}: $reason. " +
              s"Give one as JSON, with --arg $name=VALUE."
          )
      }
    val note = s"$name is ${code.flat}. Choose another value with --arg $name=VALUE."
    Argument(_ => shape.value(datum), Some(code), Some(note).filterNot(_ => stated.contains(name)))
  }
}
