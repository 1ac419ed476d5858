package org.apache.spark.sql.dtc.compat

import java.util.{Collections, WeakHashMap}

import org.apache.spark.rdd.MapPartitionsRDD
import org.apache.spark.sql.catalyst.expressions.{ExprId, NamedExpression}
import org.apache.spark.sql.catalyst.plans.logical.DeserializeToObject
import org.apache.spark.sql.dtc.keys.RddOrigin
import org.apache.spark.sql.execution._

import sparkdtc.internal.{Fields, PerRun}

/** Finds the query behind a `Dataset.rdd`, which runs outside any execution in Spark 3.5. The link
  * is the id of the query's one column: it is made for this conversion, and the RDD's last closure
  * holds it.
  */
object QueryRdds {
  private val byColumn =
    PerRun(Collections.synchronizedMap(new WeakHashMap[ExprId, RddOrigin]))(_.clear())

  def expect(session: SparkSession, plan: DeserializeToObject): Unit = {
    // With the same id in it, the plan would keep its own entry alive.
    val copy = plan.copy(outputObjAttr = plan.outputObjAttr.newInstance())
    byColumn.put(plan.outputObjAttr.exprId, new RddOrigin.Query(copy, session))
    ()
  }

  def origin(rdd: SQLExecutionRDD): Option[RddOrigin] = rdd.sqlRDD match {
    case last: MapPartitionsRDD[_, _] =>
      Fields
        .captures(Fields.get[AnyRef](last, "f"))
        .collect {
          case step: DeserializeToObjectExec => step.output
          case step: ProjectEvaluatorFactory =>
            Fields.get[Seq[NamedExpression]](step, "projectList")
        }
        .collectFirst { case Seq(column) => column.exprId }
        .flatMap(id => Option(byColumn.get(id)))
    case _ => None
  }
}
