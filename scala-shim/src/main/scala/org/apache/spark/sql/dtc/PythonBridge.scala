package org.apache.spark.sql.dtc

import java.lang.reflect.Proxy

import scala.reflect.ClassTag

import org.apache.spark.api.java.{JavaRDD, JavaSparkContext}
import org.apache.spark.sql.dtc.blocks.{Block, BlockResults, StoredBlock}
import org.apache.spark.sql.dtc.compat.{Dataset, SparkSession}
import org.apache.spark.sql.dtc.keys.{KeyWalk, RddOrigin, RddOrigins}
import org.apache.spark.sql.dtc.marks.{PlanMarks, RddMarks}
import py4j.{Gateway, Py4JPythonClientPerThread}

import sparkdtc.internal.{Fields, Json, MarkOptions, PerRun}
import sparkdtc.internal.compat.Converters._

/** Python's answers about pickles. A fingerprint is JSON with `digest`, `components` and `doubts`. */
trait PythonKeyer {

  /** The fingerprint of a function, exactly as the workers receive it. */
  def command(pickled: Array[Byte]): String

  /** The fingerprint of one batch of parallelized data. */
  def data(batch: Array[Byte]): String

  /** A JSON object of version facts. */
  def environment(): String
}

/** Python's view of the rows inside one RDD's pickled batches. */
trait PythonRows {
  def count(batches: JavaRDD[_]): Long

  /** A digest of the rows that ignores their order. */
  def digest(batches: JavaRDD[_]): String
}

/** All that the Python package calls in the JVM. Options arrive as JSON. */
object PythonBridge {
  @volatile private var installed: Option[PythonKeyer] =
    PerRun(Option.empty[PythonKeyer])(_ => forget())

  private def forget(): Unit = installed = None

  def keyer: Option[PythonKeyer] = installed

  /** py4j writes a long argument in pieces, and the last would wait 40 ms for TCP's delayed ACK. */
  private[dtc] def sendWithoutDelay(keyer: PythonKeyer): Unit = if (
    Proxy.isProxyClass(keyer.getClass)
  ) {
    Fields.get[Gateway](Proxy.getInvocationHandler(keyer), "gateway").getCallbackClient match {
      case client: Py4JPythonClientPerThread =>
        Option(client.getPerThreadConnection).foreach(_.getSocket.setTcpNoDelay(true))
      case _ => ()
    }
  }

  def install(keyer: PythonKeyer): Unit = installed = Some(keyer)

  def markRdd(rdd: JavaRDD[_], options: String, rows: PythonRows): Unit =
    RddMarks.mark(rdd.rdd, MarkOptions.fromJson(options), Some(rows))

  def markDataset(dataset: Dataset[_], options: String): Unit =
    PlanMarks.mark(dataset, MarkOptions.fromJson(options))

  /** Says that `rdd` is `dataset.rdd`, so that it is keyed by the plan. */
  def linkRdd(rdd: JavaRDD[_], dataset: Dataset[_]): Unit =
    RddOrigins.record(rdd.rdd, new RddOrigin.Query(dataset.logicalPlan, dataset.sparkSession))

  /** @param session may be null
    * @param inputs the Datasets and RDDs among the function's arguments and captures
    * @param texts the arguments that may be paths
    */
  def openBlock(
      context: JavaSparkContext,
      session: SparkSession,
      options: String,
      fingerprint: String,
      inputs: java.util.List[AnyRef],
      texts: java.util.List[String]
  ): PythonBlock = {
    val parsed = MarkOptions.fromJson(options)
    def describe(walk: KeyWalk): String = {
      val values = inputs.asScala.toSeq.map(walk.code.value(_, "an input of the block"))
      walk.hash.of(walk.python.accept(fingerprint) +: values: _*)
    }
    val scope = Option(session).fold(Scope.of(context.sc))(Scope.of)
    new PythonBlock(scope.flatMap(Block.open(_, parsed, describe, texts.asScala.toSeq)))
  }
}

/** One run of `sparkdtc.checkpointed`. Unless `restored` gives a result, Python runs the function and
  * then calls one of the `finish` methods, or `abandon`.
  *
  * @param block
  *   None when checkpoints are off
  */
final class PythonBlock private[dtc] (block: Option[Block]) {
  private var attached = ""

  /** A Dataset or a JavaRDD on a hit, else null. */
  val restored: AnyRef = block.flatMap(open => open.restore(rebuild(open))).getOrElse {
    block.foreach(_.begin())
    null
  }

  /** What Python gave to `finishRdd` when the restored RDD was stored. */
  def attachment: String = attached

  def finishDataset(dataset: Dataset[_]): org.apache.spark.sql.Dataset[_] =
    block.flatMap(BlockResults.storeRows(_, dataset)).getOrElse(dataset)

  def finishRdd[T](rdd: JavaRDD[T], attachment: String, rows: PythonRows): JavaRDD[T] =
    block.fold(rdd)(BlockResults.storeRdd(_, rdd.rdd, Some(rows), Some(attachment)).toJavaRDD())

  def finishOther(reason: String): Unit = block.foreach(_.decline(reason))

  def abandon(): Unit = block.foreach(_.abandon())

  private def rebuild(open: Block)(stored: StoredBlock): Option[AnyRef] =
    if (stored.entry.kind == "dataset") BlockResults.restoreRows(open)(stored)
    else {
      val details = stored.entry.details
      attached = Json.text(details, "attachment").getOrElse("")
      val isText = Json.text(details, "element").contains(classOf[String].getName)
      val tag = ClassTag[AnyRef](if (isText) classOf[String] else classOf[Array[Byte]])
      BlockResults.restoreRdd(open)(stored)(tag).map(_.toJavaRDD())
    }
}
