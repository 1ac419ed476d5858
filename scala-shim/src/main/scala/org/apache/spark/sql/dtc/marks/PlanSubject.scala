package org.apache.spark.sql.dtc.marks

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.Attribute
import org.apache.spark.sql.catalyst.plans.logical.{LocalRelation, LogicalPlan, Statistics}
import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.compat.SparkSession
import org.apache.spark.sql.dtc.keys.{CatalystData, Key, KeyWalk, PlanDigest}
import org.apache.spark.sql.execution.{LogicalRDD, QueryExecution, SQLExecution}
import org.apache.spark.sql.types.StructType

import sparkdtc.internal.Json
import sparkdtc.internal.format.{Codec, Codecs}
import sparkdtc.internal.store.{Entry, Staging, StoreException}

/** An analyzed plan to checkpoint.
  *
  * @param planned
  *   an execution of the plan to use in place of a new one
  */
final class PlanSubject(
    val scope: Scope,
    val session: SparkSession,
    val node: LogicalPlan,
    planned: Option[QueryExecution] = None
) extends Subject {
  def kind: String = "dataset"

  def key(walk: KeyWalk): Key =
    walk.finish(kind, new PlanDigest(walk, Some(session)).ofSubject(node))

  def write(staging: Staging, format: Option[String], maxBytesPerPart: Long): Written = {
    val codec = PlanSubject.codec(node.schema, format)
    executed { execution =>
      val (parts, isLocal) = execution.optimizedPlan match {
        case local: LocalRelation => (staging.writeLocal(local.data.iterator, codec), true)
        case _                    => (staging.write(execution.toRdd, codec, maxBytesPerPart), false)
      }
      val size = execution.optimizedPlan.stats.sizeInBytes.toString
      Written(
        codec.format,
        parts,
        Some(node.schema),
        Json.obj("local" -> isLocal, "planBytes" -> size)
      )
    }
  }

  def rehearse(): Unit = executed(_.toRdd.foreach(_ => ()))

  /** The rows as Spark computes them with no checkpoint here. */
  def unmarkedRows(): RDD[InternalRow] = executed(_.toRdd)

  def read(entry: Entry): RDD[InternalRow] = PlanSubject.read(scope, entry)

  def rowsDigest(entry: Entry): String = {
    val schema = node.schema
    RowDigests.sum(read(entry)) { () =>
      val data = new CatalystData(String.valueOf)
      data.feed(_, _, schema)
    }
  }

  private def executed[T](body: QueryExecution => T): T = {
    val execution = planned.getOrElse(session.sessionState.executePlan(node))
    SQLExecution.withNewExecutionId(execution)(body(execution))
  }
}

object PlanSubject {
  def read(scope: Scope, entry: Entry): RDD[InternalRow] =
    scope.store.read(entry, codecOf(entry), None)

  /** A leaf that gives an entry's rows under the original attributes, so later steps still resolve.
    *
    * It claims no partitioning or order. It keeps the size that Spark had estimated, and local rows
    * stay local, so that Spark picks the joins and folds the expressions that it would have.
    */
  def restored(
      scope: Scope,
      session: SparkSession,
      entry: Entry,
      output: Seq[Attribute],
      rows: => RDD[InternalRow]
  ): LogicalPlan =
    if (entry.details.path("local").asBoolean) {
      LocalRelation(
        output,
        scope.store.readLocal(entry, codecOf(entry)).map(_.copy()).toVector
      )
    } else {
      val size = Json.text(entry.details, "planBytes").map(bytes => Statistics(BigInt(bytes)))
      LogicalRDD(output, rows)(session, size, None)
    }

  private def codecOf(entry: Entry): Codec[InternalRow] =
    codec(entry.schema.getOrElse(new StructType), Some(entry.format))

  private def codec(schema: StructType, format: Option[String]): Codec[InternalRow] =
    Codecs.forRows(schema, format).fold(why => throw new StoreException(why), identity)
}
