package sparkdtc

import org.apache.spark.sql.Dataset

import sparkdtc.internal.Bypass

trait DatasetMarks {
  implicit final class DatasetCheckpoints[T](dataset: Dataset[T]) {
    def dtCheckpoint(
        hashInput: Boolean = true,
        name: String = "",
        format: String = "",
        version: String = "",
        freeze: Boolean = false
    ): Dataset[T] = {
      Bypass.report(name)
      dataset
    }
  }
}

trait TypedBlockResults {
  implicit def dataset[A]: BlockResult[Dataset[A], Dataset[A]] = result => result
}
