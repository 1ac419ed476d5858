package org.apache.spark.sql.dtc.blocks

import java.util.Base64

import scala.reflect.ClassTag
import scala.util.Try

import org.apache.spark.Partitioner
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, Dataset}
import org.apache.spark.sql.catalyst.types.DataTypeUtils
import org.apache.spark.sql.dtc.{PythonRows, Scope}
import org.apache.spark.sql.dtc.compat
import org.apache.spark.sql.dtc.compat.{SparkLine, SparkSession}
import org.apache.spark.sql.dtc.keys.{KeyWalk, RddOrigin, RddOrigins, Relations}
import org.apache.spark.sql.dtc.marks.{LaterSteps, PlanSubject, RddSubject}
import org.apache.spark.util.Utils

import sparkdtc.internal.{Json, MarkOptions}

/** Stores and rebuilds what a block returns. On a hit there is no original to take facts from. */
object BlockResults {

  /** The stored copy of the RDD, or the RDD itself on a bypass. */
  def storeRdd[T](
      block: Block,
      rdd: RDD[T],
      python: Option[PythonRows] = None,
      attachment: Option[String] = None
  ): RDD[T] = {
    BlockWatch.sawJob(rdd)
    // Python keeps its own partitioner, in the attachment.
    val partitioner = rdd.partitioner.filter(_ => python.isEmpty)
    def extras = Try(partitioner.map(encode)).toEither.left
      .map(failure => s"its partitioner cannot be stored: $failure")
      .map { encoded =>
        Seq(
          "partitioner" -> encoded,
          "partitionerDigest" -> partitioner.map(digest(block.scope, _)),
          "element" -> rdd.elementClassTag.runtimeClass.getName,
          "attachment" -> attachment
        )
      }
    block
      .finish(RddSubject(block.scope, rdd, python), extras)
      .fold(rdd)(read(block.scope, _, partitioner)(rdd.elementClassTag))
  }

  def restoreRdd[T: ClassTag](block: Block)(stored: StoredBlock): Option[RDD[T]] = {
    val details = stored.entry.details
    Json.text(details, "partitioner") match {
      case None => Some(read[T](block.scope, stored, None))
      // A lambda is serialised by a number that unrelated edits shift, so check what came back.
      case Some(encoded) =>
        Try(decode(encoded)).toOption
          .filter(found =>
            Json.text(details, "partitionerDigest").contains(digest(block.scope, found))
          )
          .map(found => read[T](block.scope, stored, Some(found)))
    }
  }

  /** The stored copy of the rows. None is a bypass. */
  def storeRows(block: Block, dataset: Dataset[_]): Option[DataFrame] = dataset match {
    case rows: compat.Dataset[_] if Relations.parsesOnlyWhatIsUsed(rows.logicalPlan) =>
      block.decline(LaterSteps.Pruning)
      None
    case rows: compat.Dataset[_] =>
      BlockWatch.sawPlan(rows.logicalPlan)
      val subject = new PlanSubject(block.scope, rows.sparkSession, rows.logicalPlan)
      block.finish(subject, Right(Nil)).flatMap(frame(block.scope, rows.sparkSession, _))
    case _ =>
      block.decline("Spark Connect gives no access to a query's plan.")
      None
  }

  def restoreRows(block: Block)(stored: StoredBlock): Option[DataFrame] =
    frame(block.scope, block.session, stored)

  private def frame(
      scope: Scope,
      session: SparkSession,
      stored: StoredBlock
  ): Option[DataFrame] = stored.entry.schema.map { schema =>
    def rows = known(stored, PlanSubject.read(scope, stored.entry))
    val output = DataTypeUtils.toAttributes(schema)
    SparkLine.frame(
      session,
      PlanSubject.restored(scope, session, stored.entry, output, rows)
    )
  }

  private def read[T: ClassTag](
      scope: Scope,
      stored: StoredBlock,
      partitioner: Option[Partitioner]
  ): RDD[T] = known(stored, RddSubject.read[T](scope, stored.entry, partitioner))

  /** Lets later marks key these rows by the block that made them. */
  private def known[T](stored: StoredBlock, rdd: RDD[T]): RDD[T] = {
    val draw = Option.when(stored.entry.frozen)(stored.entry.writeId)
    RddOrigins.record(rdd, RddOrigin.Stored(stored.key, draw))
    rdd
  }

  private def encode(partitioner: Partitioner): String =
    Base64.getEncoder.encodeToString(Utils.serialize(partitioner))

  private def decode(text: String): Partitioner =
    Utils
      .deserialize[Partitioner](Base64.getDecoder.decode(text), Utils.getContextOrSparkClassLoader)

  private def digest(scope: Scope, partitioner: Partitioner): String = {
    val walk = new KeyWalk(scope, MarkOptions("partitioner", None))
    walk.hash.of(walk.code.value(decode(encode(partitioner)), "a partitioner"), walk.code.finish())
  }
}
