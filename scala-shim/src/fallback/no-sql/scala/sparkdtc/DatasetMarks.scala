package sparkdtc

/** A project without Spark SQL has no Datasets to mark. */
trait DatasetMarks

trait TypedBlockResults
