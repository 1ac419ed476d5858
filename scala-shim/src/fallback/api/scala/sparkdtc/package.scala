import org.apache.spark.rdd.RDD

import sparkdtc.internal.Bypass

/** The API with no engine behind it, for a Spark that the engine does not support. Code that has
  * marks compiles and runs as if it had none. It uses nothing of Spark's internals.
  */
package object sparkdtc extends DatasetMarks {
  val dtCheckpointed: Checkpointed = new Checkpointed("")

  /** This API runs only under the command, which passes on all declared data in the variable. */
  def dtData(name: String): String =
    sys.env
      .getOrElse("HARNESS_DATA", "")
      .split("\n")
      .collectFirst { case line if line.startsWith(s"$name=") => line.drop(name.length + 1) }
      .getOrElse(
        throw new NoSuchElementException(s"""No data is named "$name". Pass --data $name=PATH.""")
      )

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
