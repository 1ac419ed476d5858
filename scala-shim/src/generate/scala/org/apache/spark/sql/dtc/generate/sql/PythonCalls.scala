package org.apache.spark.sql.dtc.generate.sql

import java.nio.charset.StandardCharsets.UTF_8

import scala.util.Try

import org.apache.spark.TaskContext
import org.apache.spark.api.python.{PythonEvalType, PythonFunction, PythonRunner}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.flow.{Code, Op}
import org.apache.spark.sql.types.{DataType, StructField, StructType}
import org.json4s._
import org.json4s.jackson.JsonMethods

/** The steps of Python UDFs. For each function, Python supplies its translation and an RDD function
  * that calls it with probes on; see `sparkdtc_generate/frames/worker.py`.
  */
private[sql] final class PythonCalls(supplied: Map[PythonFunction, (JValue, PythonFunction)]) {
  def call(flow: Flow, from: Rows, udf: PythonUDF): (Rows, Attribute) = {
    val (function, worker) =
      supplied.getOrElse(udf.func, throw new NoModel(s"the kind of UDF that ${udf.name} is"))
    if (udf.children.exists(_.isInstanceOf[NamedArgumentExpression]))
      throw new NoModel(s"keyword arguments of the UDF ${udf.name}")
    val (rows, columns) = flow.extend(from, udf.children)
    val operands = columns.map(flow.terms(rows).value).toVector
    val text = Book.text(udf)
    val site = flow.book.site(flow.book.place(udf, flow.place), text)
    val args = operands.map(one => Objects.toCode(one.expr, Objects.python(one.dataType), site))
    val result = Objects.fromCode(Expr.applied(function, args, Some(site)), udf.dataType, site)
    val expr = Ir.call("Joined", Seq(Expr.get("row"), Ir.row(Seq(result))))
    val pack = new Packer(rows.types :+ udf.dataType)
    val run = PythonCalls.calling(worker, operands, udf.dataType, udf.evalType, site, pack)
    val column = AttributeReference(text, udf.dataType)()
    val step = flow.add(Op.MapBatches(new Code(flow.book.closure("row")(expr), run)), rows)
    (rows.plus(step, Seq(column)), column)
  }
}

private[sql] object PythonCalls {
  def isScalar(udf: PythonUDF): Boolean = Set(
    PythonEvalType.SQL_BATCHED_UDF,
    PythonEvalType.SQL_ARROW_BATCHED_UDF,
    PythonEvalType.SQL_SCALAR_PANDAS_UDF
  )(udf.evalType)

  def isPandas(udf: PythonUDF): Boolean = udf.evalType == PythonEvalType.SQL_SCALAR_PANDAS_UDF

  private def calling(
      worker: PythonFunction,
      operands: Vector[Term],
      gives: DataType,
      evalType: Int,
      site: String,
      pack: Packer
  ): Seq[Any] => Seq[(Set[String], Option[Any])] = rows => {
    val calls = rows.map { row =>
      Expr.array(operands.map(one => Data.datum(one.eval(Rows(row)), one.dataType)))
    }
    def schema(types: Seq[DataType]) = JString(StructType(types.map(StructField("", _))).json)
    val request = JObject(
      "takes" -> schema(operands.map(_.dataType)),
      "gives" -> schema(Seq(gives)),
      "isCoerced" -> JBool(evalType != PythonEvalType.SQL_BATCHED_UDF),
      "site" -> JString(site),
      "calls" -> Expr.array(calls)
    )
    val task = TaskContext.get()
    val message = JsonMethods.compact(request).getBytes(UTF_8)
    val replies = PythonRunner(worker, None).compute(Iterator(message), task.partitionId(), task)
    val outcomes = JsonMethods.parse(new String(replies.toList.head, UTF_8)).children
    rows.zip(outcomes).map { case (row, outcome) =>
      val marks = outcome.children.head.children.map(_.values.toString).toSet
      marks -> outcome.children.lift(1).map { datum =>
        val value = Try(Data.value(datum, gives)).getOrElse(null)
        pack.of(new JoinedRow(Rows(row), InternalRow(value)))
      }
    }
  }
}
