package sparkdtc

import scala.annotation.implicitNotFound
import scala.reflect.ClassTag

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, Dataset, Encoder}
import org.apache.spark.sql.dtc.blocks.{Block, BlockResults, StoredBlock}

/** Evidence that a block which returns `T` can be stored, and comes back as `R`. A `VertexRDD[V]`,
  * for one, comes back as a plain `RDD[(VertexId, V)]`.
  */
@implicitNotFound(
  "A dtCheckpointed block must return an RDD, a DataFrame, or a Dataset whose encoder is in scope " +
    "(import spark.implicits._), not ${T}."
)
sealed trait BlockResult[-T, R] {
  def elementType: AnyRef
  def plain(result: T): R
  def store(block: Block, result: T): R
  def restore(block: Block)(stored: StoredBlock): Option[R]
}

object BlockResult extends TypedBlockResults {
  implicit def rdd[A](implicit tag: ClassTag[A]): BlockResult[RDD[A], RDD[A]] =
    new BlockResult[RDD[A], RDD[A]] {
      def elementType: AnyRef = tag
      def plain(result: RDD[A]): RDD[A] = result
      def store(block: Block, result: RDD[A]): RDD[A] = BlockResults.storeRdd(block, result)
      def restore(block: Block)(stored: StoredBlock): Option[RDD[A]] =
        BlockResults.restoreRdd[A](block)(stored)
    }

  implicit val dataFrame: BlockResult[DataFrame, DataFrame] = rows("rows", identity)
}

sealed trait TypedBlockResults {
  implicit def dataset[A](implicit encoder: Encoder[A]): BlockResult[Dataset[A], Dataset[A]] =
    rows(encoder, _.as[A])

  protected def rows[A](
      element: AnyRef,
      typed: DataFrame => Dataset[A]
  ): BlockResult[Dataset[A], Dataset[A]] = new BlockResult[Dataset[A], Dataset[A]] {
    def elementType: AnyRef = element
    def plain(result: Dataset[A]): Dataset[A] = result
    def store(block: Block, result: Dataset[A]): Dataset[A] =
      BlockResults.storeRows(block, result).fold(result)(typed)
    def restore(block: Block)(stored: StoredBlock): Option[Dataset[A]] =
      BlockResults.restoreRows(block)(stored).map(typed)
  }
}
