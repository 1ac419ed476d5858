package org.apache.spark.sql.dtc.generate.sql

import org.apache.spark.sql.{Dataset, Encoder, Row}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.encoders.encoderFor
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
      if (kind == classOf[Row]) Objects.toCode(Ir.get("row"), Objects.python(schema), site)
      else if (encoder.isSerializedAsStruct)
        Objects.toCode(Ir.get("row"), Objects.jvm(kind, schema), site)
      else {
        val only = JObject("k" -> JString("field"), "of" -> Ir.get("row"), "name" -> JString("0"))
        Objects.toCode(only, Objects.jvm(kind, schema.head.dataType), site)
      }
    val result = JObject("k" -> JString("return"), "value" -> body)
    translator.define(
      Name,
      JObject("parameters" -> Ir.array(Seq(JString("row"))), "body" -> result)
    )
    Op.MapRows(new Code(Ir.closure(Name), (row: Any) => decode(row.asInstanceOf[InternalRow])))
  }

  private val Name = "sql:rdd"
}
