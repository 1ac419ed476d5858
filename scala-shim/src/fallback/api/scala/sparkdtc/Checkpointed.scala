package sparkdtc

import org.apache.spark.rdd.RDD

import sparkdtc.internal.Bypass

/** The block form, which here always runs its block. */
final class Checkpointed private[sparkdtc] (label: String) {
  def apply[T, R](inputs: Any*)(block: => T)(implicit result: BlockResult[T, R]): R = {
    Bypass.report(label)
    result.plain(block)
  }

  def withOptions(
      hashInput: Boolean = true,
      name: String = "",
      format: String = "",
      version: String = "",
      freeze: Boolean = false
  ): Checkpointed = new Checkpointed(name)
}

/** Gives a block the result type that it has with the engine. */
trait BlockResult[-T, R] {
  def plain(result: T): R
}

object BlockResult extends TypedBlockResults {
  implicit def rdd[A]: BlockResult[RDD[A], RDD[A]] = result => result
}

/** Thrown when `strict` mode meets a bypass. */
final class CheckpointViolation(message: String) extends RuntimeException(message)
