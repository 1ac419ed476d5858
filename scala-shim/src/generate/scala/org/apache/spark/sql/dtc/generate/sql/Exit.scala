package org.apache.spark.sql.dtc.generate.sql

import org.apache.spark.sql.{Dataset, Encoder, Row}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.encoders.encoderFor
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.code.Translator
import org.apache.spark.sql.dtc.generate.flow.{Code, Op}
import org.json4s._

/** A Dataset's `rdd`, where rows become the objects that closures take. */
object Exit {
  def op[A](dataset: Dataset[A], site: String, translator: Translator): Op = {
    val encoder = encoderFor[A](dataset.encoder: Encoder[A])
    val decode = encoder.resolveAndBind(dataset.queryExecution.analyzed.output).createDeserializer()
    val (kind, schema) = (encoder.clsTag.runtimeClass.asInstanceOf[Class[Any]], dataset.schema)
    val body =
      if (kind == classOf[Row]) Objects.toCode(Expr.get("row"), Objects.python(schema), site)
      else if (encoder.isSerializedAsStruct)
        Objects.toCode(Expr.get("row"), Objects.jvm(kind, schema), site)
      else {
        val only = Expr.expr("field", "of" -> Expr.get("row"), "name" -> JString("0"))
        Objects.toCode(only, Objects.jvm(kind, schema.head.dataType), site)
      }
    translator.define(Name, Expr.routine(Seq("row"), Expr.returning(body)))
    Op.MapRows(new Code(Expr.closure(Name), (row: Any) => decode(row.asInstanceOf[InternalRow])))
  }

  private val Name = "sql:rdd"
}
