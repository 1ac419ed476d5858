package org.apache.spark.sql.dtc.marks

import scala.reflect.ClassTag

import org.apache.spark.{Dependency, NarrowDependency, Partition, TaskContext}
import org.apache.spark.rdd.{CheckpointRDD, CheckpointState, RDD, RDDCheckpointData}

/** Makes an RDD read another RDD's rows, in place, through the slot that Spark's own `checkpoint()`
  * uses. Unlike Spark's, it keeps the lineage, so it can be keyed again and undone.
  */
final class Substitution[T: ClassTag] private (
    @transient private val target: RDD[T],
    source: RDD[T],
    val writeId: Option[String]
) extends RDDCheckpointData[T](target) {
  @transient private val original: Seq[Dependency[_]] = target.dependencies
  private val rows = new SubstituteRDD(source, target.partitions)

  // Spark would otherwise write its own checkpoint after the job, and drop the lineage.
  cpState = CheckpointState.Checkpointed

  override def checkpointRDD: Option[CheckpointRDD[T]] = Some(rows)
  protected def doCheckpoint(): CheckpointRDD[T] = rows
}

object Substitution {
  def install[T](target: RDD[T], source: RDD[T], writeId: Option[String]): Unit = {
    remove(target)
    target.checkpointData = Some(new Substitution(target, source, writeId)(target.elementClassTag))
  }

  def remove(rdd: RDD[_]): Unit = if (in(rdd).nonEmpty) rdd.checkpointData = None

  def in(rdd: RDD[_]): Option[Substitution[_]] =
    rdd.checkpointData.collect { case ours: Substitution[_] => ours }

  def originalDependencies(rdd: RDD[_]): Option[Seq[Dependency[_]]] = in(rdd).map(_.original)
}

/** The rows of `source` under another RDD's own partition objects, which its children may hold. */
private final class SubstituteRDD[T: ClassTag](
    source: RDD[T],
    @transient private val layout: Array[Partition]
) extends CheckpointRDD[T](source.context) {
  private val slots = layout.length
  private val pieces = source.partitions

  /** One each, unless a query was planned before its input changed size. */
  private def piecesOf(index: Int): Seq[Int] =
    (index.toLong * pieces.length / slots).toInt until ((index + 1L) * pieces.length / slots).toInt

  override protected def getPartitions: Array[Partition] = layout

  override protected def getDependencies: Seq[Dependency[_]] = Seq(new NarrowDependency(source) {
    def getParents(partitionId: Int): Seq[Int] = piecesOf(partitionId)
  })

  override def compute(split: Partition, context: TaskContext): Iterator[T] =
    piecesOf(split.index).iterator.flatMap(index => source.iterator(pieces(index), context))
}
