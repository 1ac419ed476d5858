import java.nio.file.Paths

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.Dataset
import org.apache.spark.sql.dtc.Probe
import org.apache.spark.sql.dtc.marks.{PlanMarks, RddMarks}

import sparkdtc.internal.{DeclaredData, MarkOptions, Stack}

/** Checkpoints for Spark tests that outlive the JVM. `import sparkdtc._` brings all of it. */
package object sparkdtc {

  /** The block form: `dtCheckpointed(inputs…) { block }`. */
  val dtCheckpointed: Checkpointed = new Checkpointed(MarkOptions.of(_, true, "", "", "", false))

  /** The path or URI at which Spark reads the file or folder that the project declares as `name`.
    * Throws `NoSuchElementException` if there is none.
    */
  def dtData(name: String): String = DeclaredData.find(name, sys.env, Paths.get("").toAbsolutePath)

  implicit final class RddCheckpoints[T](private val rdd: RDD[T]) extends AnyVal {

    /** Marks this RDD, in place, and returns it. The first action restores its rows from the store,
      * or computes and stores them. With no store configured it does nothing.
      *
      * @param hashInput
      *   false trusts the input files' path, size and modification time instead of their content
      * @param name
      *   what reports call it; by default the file and line of the mark
      * @param format
      *   `java`, `kryo`, `avro` or `parquet`; by default the smallest that loses nothing
      * @param version
      *   stands for an input that the key cannot see, such as a database; change it when that does
      * @param freeze
      *   stores a result that is random or reads the clock, so that later runs replay it
      */
    def dtCheckpoint(
        hashInput: Boolean = true,
        name: String = "",
        format: String = "",
        version: String = "",
        freeze: Boolean = false
    ): RDD[T] = {
      val options = MarkOptions.of(Stack.userLine(), hashInput, name, format, version, freeze)
      if (Probe.admits(options)) RddMarks.mark(rdd, options)
      rdd
    }
  }

  implicit final class DatasetCheckpoints[T](private val dataset: Dataset[T]) extends AnyVal {

    /** Marks this Dataset, in place, and returns it, with the options of an RDD's `dtCheckpoint`.
      * Datasets derived from it before the mark do not use the checkpoint.
      */
    def dtCheckpoint(
        hashInput: Boolean = true,
        name: String = "",
        format: String = "",
        version: String = "",
        freeze: Boolean = false
    ): Dataset[T] = {
      val options = MarkOptions.of(Stack.userLine(), hashInput, name, format, version, freeze)
      if (Probe.admits(options)) PlanMarks.mark(dataset, options)
      dataset
    }
  }
}
