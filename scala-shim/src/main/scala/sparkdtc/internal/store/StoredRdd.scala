package sparkdtc.internal.store

import scala.reflect.ClassTag

import org.apache.spark.{InterruptibleIterator, Partition, Partitioner, SparkContext, TaskContext}
import org.apache.spark.rdd.RDD

import sparkdtc.internal.format.Codec

private[store] final case class Slot(index: Int) extends Partition

/** An entry's rows, one part to a partition. */
private[store] final class StoredRdd[T: ClassTag](
    sc: SparkContext,
    @transient private val stored: StoredParts,
    codec: Codec[T],
    override val partitioner: Option[Partitioner]
) extends RDD[T](sc, Nil) {
  private val place = stored.copy(parts = Vector.empty)
  private val parts = new PackedParts(stored.parts)

  protected def getPartitions: Array[Partition] = Array.tabulate(parts.size)(Slot(_))

  /** Uses only the index: a marked RDD passes on partitions of its own. */
  def compute(split: Partition, context: TaskContext): Iterator[T] = {
    val rows = new PartReader(place, parts(split.index), codec)
    context.addTaskCompletionListener[Unit](_ => rows.close())
    new InterruptibleIterator(context, rows)
  }
}
