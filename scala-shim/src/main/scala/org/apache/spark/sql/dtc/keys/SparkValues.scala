package org.apache.spark.sql.dtc.keys

import org.apache.hadoop.conf.Configuration
import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.api.java.JavaRDD
import org.apache.spark.api.python.{PythonFunction, PythonPartitioner}
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.rdd.RDD
import org.apache.spark.serializer.Serializer
import org.apache.spark.sql.{Column, SQLContext}
import org.apache.spark.sql.catalyst.encoders.{AgnosticEncoder, ExpressionEncoder}
import org.apache.spark.sql.catalyst.trees.TreeNode
import org.apache.spark.sql.dtc.blocks.BlockWatch
import org.apache.spark.sql.dtc.compat.{Dataset, SparkLine, SparkSession}
import org.apache.spark.sql.types.DataType
import org.apache.spark.util.{AccumulatorV2, SerializableConfiguration}
import org.apache.spark.util.random.RandomSampler

import sparkdtc.internal.Fields
import sparkdtc.internal.key.Doubt

/** Digests for the objects of Spark's that closures capture and that are more than their fields. */
private final class SparkValues(walk: KeyWalk) {
  val digests: PartialFunction[AnyRef, String] = {
    case rdd: RDD[_] =>
      walk.cover(rdd)
      walk.use(walk.lineage.of(rdd))
    case dataset: Dataset[_] =>
      BlockWatch.partsOf(dataset.logicalPlan).foreach(walk.cover)
      val plan = new PlanDigest(walk, Some(dataset.sparkSession))
      walk.hash.of(walk.use(plan.of(dataset.logicalPlan)), plan.value(dataset.encoder))
    case rdd: JavaRDD[_] => digests(rdd.rdd)
    case column: Column  => catalyst(SparkLine.expression(column))
    case value @ (_: TreeNode[_] | _: DataType | _: ExpressionEncoder[_]) => catalyst(value)
    case encoder: AgnosticEncoder[_] if PlanDigest.isPlainData(encoder)   => catalyst(encoder)
    case session: SparkSession =>
      walk.readsSettingsOf(session)
      "session"
    case conf: SparkConf => walk.hash.of(conf.getAll.toSeq.sorted.flatMap(e => Seq(e._1, e._2)): _*)
    case _: SparkContext | _: SQLContext => "context"
    case broadcast: Broadcast[_]         => walk.code.value(broadcast.value, "a broadcast value")
    case accumulator: AccumulatorV2[_, _] =>
      val name = accumulator.name.fold("an accumulator")(name => s"the accumulator $name")
      walk.evidence.doubt(Doubt.Effect, s"a closure holds $name, which a hit would leave empty.")
      "accumulator"
    case conf: SerializableConfiguration => walk.hadoopSettings(conf.value)
    case conf: Configuration             => walk.hadoopSettings(conf)
    case function: PythonFunction        => walk.python.function(function)
    // Its other field is the address of a Python function, whose code is in the step before.
    case partitioner: PythonPartitioner => s"Python partitioner ${partitioner.numPartitions}"
    case serializer: Serializer if SparkClasses.contains(serializer.getClass) =>
      serializer.getClass.getName
    // Its generator starts from the clock, but each task reseeds it from the RDD's seed.
    case sampler: RandomSampler[_, _] if SparkClasses.contains(sampler.getClass) =>
      val bounds = Fields
        .below(sampler.getClass, classOf[Object])
        .filter(field => field.getType.isPrimitive && !field.getName.startsWith("bitmap$"))
      walk.hash.of(sampler.getClass.getName +: bounds.map(_.get(sampler).toString): _*)
  }

  private def catalyst(value: AnyRef): String = new PlanDigest(walk, None).value(value)
}
