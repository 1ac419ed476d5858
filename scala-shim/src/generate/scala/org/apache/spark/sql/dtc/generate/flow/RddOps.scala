package org.apache.spark.sql.dtc.generate.flow

import scala.reflect.ClassTag

import org.apache.spark.TaskContext
import org.apache.spark.util.Utils

import org.apache.spark.sql.dtc.generate.flow.Op._

/** The operator that a call of an RDD's method stands for. */
private[flow] object RddOps {
  private val JoinTypes = Map(
    "join" -> "inner",
    "leftOuterJoin" -> "left",
    "rightOuterJoin" -> "right",
    "fullOuterJoin" -> "full",
    "cartesian" -> "cross"
  )

  /** They give a value, but read no rows. */
  val Questions: Set[String] = words(
    "id name context sparkContext conf partitions getNumPartitions partitioner dependencies " +
      "getStorageLevel toDebugString toString hashCode equals checkpoint isCheckpointed " +
      "getCheckpointFile elementClassTag toJavaRDD"
  )

  /** What they give is in the order of what they read. */
  val KeepOrder: Set[String] = words(
    "map mapValues flatMap flatMapValues filter keys values keyBy mapPartitions collect take " +
      "mapPartitionsWithIndex zipWithIndex zipWithUniqueId toLocalIterator"
  )

  def transformation(call: Call, exprs: Exprs): Op = {
    val args = call.args
    def unary(at: Int): Unary =
      new Code(exprs.function(args(at), 1), args(at).asInstanceOf[Any => Any])
    def binary(fn: AnyRef): Binary =
      new Code(exprs.function(fn, 2), fn.asInstanceOf[(Any, Any) => Any])
    // A partitioner, or a number of partitions, may come before it.
    def combiner: Binary = binary(args.find(_.isInstanceOf[Function2[_, _, _]]).get)
    def order(keys: Option[Any], isAscending: AnyRef): Option[Ordering[Any]] =
      keys.map(_.asInstanceOf[Ordering[Any]]).map(o => if (isAscending == true) o else o.reverse)

    call.name match {
      case "map"           => MapRows(unary(0))
      case "mapValues"     => MapValues(unary(0))
      case "flatMap"       => FlatMap(unary(0))
      case "flatMapValues" => FlatMapValues(unary(0))
      case "filter"        => Filter(unary(0))
      case "keyBy"         => KeyBy(unary(0))
      case "groupBy"       => GroupBy(unary(0))
      case "keys"          => Keys
      case "values"        => Values
      case "collect" =>
        val fn = args.head.asInstanceOf[PartialFunction[Any, Any]]
        FlatMap(
          new Code(exprs.whereDefined(fn), (row: Any) => Seq(row).filter(fn.isDefinedAt).map(fn))
        )
      case "mapPartitions" =>
        val fn = args.head.asInstanceOf[Iterator[Any] => Any]
        FlatMap(new Code(exprs.onOneRow(fn), (row: Any) => fn(Iterator.single(row))))

      case "groupByKey"  => GroupByKey
      case "reduceByKey" => ReduceByKey(combiner)
      case "foldByKey" | "aggregateByKey" =>
        CombineByKey(Right(new Code(exprs.value(args.head), copies(args.head))), combiner)
      case "combineByKey" | "combineByKeyWithClassTag" => CombineByKey(Left(unary(0)), combiner)
      case "distinct"                                  => Distinct(None)
      case "sortBy" => Sort(Some(unary(0)), order(args.lift(3), args(1)))
      case "sortByKey" =>
        val key = (pair: Any) => pair.asInstanceOf[Product2[Any, Any]]._1
        Sort(None, order(call.field(classOf[Ordering[_]]), args.head).map(_.on(key)))

      case name if JoinTypes.contains(name)               => Join(JoinTypes(name))
      case "cogroup" | "groupWith" if call.rdds.size == 2 => Cogroup
      case "union" | "++"                                 => Union
      case "intersection"                                 => Intersection
      case "subtract"                                     => Subtract
      case "subtractByKey"                                => SubtractByKey
      case "repartition" | "coalesce" | "partitionBy" | "repartitionAndSortWithinPartitions" => Same

      case "zipWithIndex" | "zipWithUniqueId" =>
        val run = (rows: Iterator[Any]) => rows.zip(Iterator.iterate(0L)(_ + 1))
        MapInOrder(new Code(exprs.withIndex, run))
      case "mapPartitionsWithIndex" =>
        val fn = args.head.asInstanceOf[(Int, Iterator[Any]) => Iterator[Any]]
        Opaque(Some(fn(TaskContext.getPartitionId(), _)))
      case "glom" =>
        val tag = call.rdds.head.elementClassTag.asInstanceOf[ClassTag[Any]]
        Opaque(Some(rows => Iterator.single(rows.toArray(tag))))
      case _ => Opaque()
    }
  }

  /** Most actions only hand rows to the driver. */
  def action(call: Call, exprs: Exprs): Op = {
    val args = call.args
    def binary(at: Int) = args(at).asInstanceOf[(Any, Any) => Any]
    call.name match {
      case "reduce" | "treeReduce" => Reduce(new Code(exprs.function(args.head, 2), binary(0)))
      case "reduceByKeyLocally"    => ReduceByKey(new Code(exprs.function(args.head, 2), binary(0)))
      case "fold" | "aggregate" | "treeAggregate" =>
        val (zero, fn) = (copies(args.head), binary(1))
        val run = (_: Any, rows: Iterator[Any]) => rows.foldLeft(zero())(fn)
        Aggregate(None, new Code(exprs.folding(args.head, fn), run))
      case _ => Same
    }
  }

  /** The function may change the zero that it is given. */
  private def copies(zero: AnyRef): () => Any = {
    val bytes = Utils.serialize(zero)
    () => Utils.deserialize[Any](bytes, Utils.getContextOrSparkClassLoader)
  }

  private def words(text: String): Set[String] = text.split(' ').toSet
}
