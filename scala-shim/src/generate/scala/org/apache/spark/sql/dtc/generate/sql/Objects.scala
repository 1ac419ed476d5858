package org.apache.spark.sql.dtc.generate.sql

import java.lang.reflect.{ParameterizedType, Type}

import scala.util.Try

import org.apache.spark.sql.Row
import org.apache.spark.sql.catalyst.expressions.{Literal, ScalaUDF}
import org.apache.spark.sql.catalyst.expressions.objects.AssertNotNull
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.types._
import org.json4s._

/** How Catalyst's values look to the user's code; see `Shape` in `models/sql/objects.ts`. */
private[sql] object Objects {

  /** What a null does where the code takes a primitive. */
  lazy val nullError: String = Catalyst.thrownBy(AssertNotNull(Literal(null, IntegerType)))

  def udf(udf: ScalaUDF, function: JValue, args: Seq[JValue], site: String): JValue = {
    val objects = args.indices.map { at =>
      val encoder = udf.inputEncoders.lift(at).flatten
      val taken = encoder.fold[Class[_]](classOf[Object])(_.clsTag.runtimeClass)
      toCode(args(at), jvm(taken, udf.children(at).dataType), site)
    }
    fromCode(Expr.applied(function, objects, Some(site)), udf.dataType, site)
  }

  def toCode(value: JValue, shape: JValue, site: String): JValue =
    Ir.call("ToCode", Seq(value), Some(site), shape)

  def fromCode(value: JValue, dataType: DataType, site: String): JValue =
    Ir.call("FromCode", Seq(value), Some(site), Data.typeOf(dataType))

  def jvm(declared: Type, dataType: DataType): JValue = {
    val raw: Class[_] = declared match {
      case generic: ParameterizedType => generic.getRawType.asInstanceOf[Class[_]]
      case plain: Class[_]            => plain
      case _                          => classOf[Object]
    }
    val item: Type = declared match {
      case generic: ParameterizedType => generic.getActualTypeArguments.last
      case _                          => if (raw.isArray) raw.getComponentType else classOf[Object]
    }
    dataType match {
      case _ if raw == classOf[Option[_]] => shape("option", "item" -> jvm(item, dataType))
      case _ if raw.isPrimitive           => shape("required", "error" -> JString(nullError))
      case struct: StructType if raw != classOf[Object] && raw != classOf[Row] =>
        record(raw.getName, struct) { field =>
          val inner = Try(raw.getDeclaredField(field.name).getGenericType)
          jvm(inner.getOrElse(classOf[Object]), field.dataType)
        }
      case ArrayType(inner, _) =>
        val name = if (raw.isArray) "array" else "scala.collection.immutable.Seq"
        shape("list", "type" -> JString(name), "item" -> jvm(item, inner))
      case _ => plain(dataType)
    }
  }

  def python(dataType: DataType): JValue = dataType match {
    case struct: StructType => record("Row", struct)(field => python(field.dataType))
    case ArrayType(item, _) => shape("list", "type" -> JString("list"), "item" -> python(item))
    case _                  => plain(dataType)
  }

  private def plain(dataType: DataType): JValue = dataType match {
    case _: StringType | BooleanType | _: IntegralType | FloatType | DoubleType | NullType =>
      shape("same")
    case _ => shape("unknown", "why" -> JString(s"a ${dataType.typeName} in a function's code"))
  }

  private def record(name: String, struct: StructType)(of: StructField => JValue): JValue = {
    val fields = struct.map(field => Expr.array(Seq(JString(field.name), of(field))))
    shape("record", "type" -> JString(name), "fields" -> Expr.array(fields))
  }

  private def shape(kind: String, fields: (String, JValue)*): JValue =
    JObject(("as" -> JString(kind)) :: fields.toList)
}
