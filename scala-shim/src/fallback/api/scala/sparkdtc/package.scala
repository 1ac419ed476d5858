import org.apache.spark.rdd.RDD

import sparkdtc.internal.Bypass

/** The API with no engine behind it, for a Spark that the engine does not support. Code that has
  * marks compiles and runs as if it had none. It uses nothing of Spark's internals.
  */
package object sparkdtc extends DatasetMarks {
  val dtCheckpointed: Checkpointed = new Checkpointed("")

  implicit final class RddCheckpoints[T](private val rdd: RDD[T]) extends AnyVal {
    def dtCheckpoint(
        hashInput: Boolean = true,
        name: String = "",
        format: String = "",
        version: String = "",
        freeze: Boolean = false
    ): RDD[T] = {
      Bypass.report(name)
      rdd
    }
  }
}
