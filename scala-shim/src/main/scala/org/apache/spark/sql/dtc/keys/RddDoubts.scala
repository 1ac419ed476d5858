package org.apache.spark.sql.dtc.keys

import org.apache.spark.rdd.{EmptyRDD, ParallelCollectionRDD, PipedRDD, RDD, UnionRDD}
import org.apache.spark.sql.dtc.marks.Substitution

import sparkdtc.internal.key.Doubt

/** The kinds of RDD whose rows a key cannot vouch for. */
object RddDoubts {
  private val understood =
    Seq("org.apache.spark.rdd.", "org.apache.spark.api.", "org.apache.spark.graphx.")

  def of(rdd: RDD[_]): Option[Doubt] = rdd match {
    case _ if rdd.checkpointData.nonEmpty && Substitution.originalDependencies(rdd).isEmpty =>
      Some(
        Doubt(
          Doubt.Opaque,
          "Spark's own checkpoint() cuts the lineage before the mark. " +
            "Replace it with dtCheckpoint(), or wrap the code in a dtCheckpointed block."
        )
      )
    case _ if rdd.getClass.getSimpleName == "JdbcRDD" =>
      Some(Unseen("it reads a database over JDBC"))
    case _: PipedRDD[_]     => Some(Unseen("pipe runs an outside program"))
    case HadoopInput(input) => input.doubt
    case _: ParallelCollectionRDD[_] | _: EmptyRDD[_] | _: UnionRDD[_] if isKnown(rdd) => None
    case _ if isKnown(rdd) && Lineage.parents(rdd).nonEmpty                            => None
    case _ => Some(Unseen(s"it has an RDD of the unknown class ${rdd.getClass.getName}"))
  }

  /** Whether the RDD shows its function the name of the file being read. */
  def showsPaths(rdd: RDD[_]): Boolean = rdd.getClass.getName.endsWith("MapPartitionsWithSplitRDD")

  private def isKnown(rdd: RDD[_]): Boolean =
    SparkClasses.contains(rdd.getClass) && understood.exists(rdd.getClass.getName.startsWith)
}
