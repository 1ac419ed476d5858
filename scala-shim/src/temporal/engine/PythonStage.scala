package org.apache.spark.sql.dtc.streams

import java.util.{Collection => JCollection, List => JList, Map => JMap}

import net.razorvine.pickle.{Pickler, Unpickler}
import org.apache.spark.api.python.SerDeUtil
import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.util.CharVarcharUtils
import org.apache.spark.sql.execution.python.EvaluatePython
import org.apache.spark.sql.types.{DataType, StructType}

/** A [[Stage]] for `sparkdtc.temporal` in Python. Rows cross as one pickle for each batch, where
  * `createDataFrame` and `collect` would each need a worker or a socket.
  */
final class PythonStage(
    spark: SparkSession,
    partitions: Int,
    intervalMs: Long,
    conf: JMap[String, String],
    schemasAsJson: JList[String]
) {
  // As from a table, a char or varchar column comes as a string.
  private val schemas = PythonStage.listOf(schemasAsJson).map { json =>
    CharVarcharUtils.replaceCharVarcharWithString(DataType.fromJson(json)).asInstanceOf[StructType]
  }
  private val stage = new Stage(
    spark,
    partitions,
    intervalMs,
    PythonStage.listOf(conf.keySet).map(key => key -> conf.get(key)).toMap
  )
  private val shelf = new Held.Shelf

  SerDeUtil.initialize()
  EvaluatePython.registerPicklers()

  def newRun(mode: String): QueryRun = new QueryRun(stage, schemas, mode)

  def step(run: QueryRun, pickledBySource: JList[Array[Byte]]): Held[InternalRow] =
    run.step(PythonStage.listOf(pickledBySource).zip(schemas).map((unpickled _).tupled))

  def input(pickled: Array[Byte], source: Int): DataFrame = {
    val rows = spark.sparkContext.parallelize(unpickled(pickled, schemas(source)), partitions)
    stage.frame(rows, schemas(source))
  }

  def keep(result: DataFrame): Held[InternalRow] = shelf.keepRows(stage.inFirstBatch(result))

  def clear(): Unit = shelf.clear()

  def frame(held: Held[InternalRow], like: DataFrame): DataFrame =
    stage.frame(held.rdd, like.schema)

  def first(held: Held[InternalRow], like: DataFrame): Array[Byte] =
    pickledRows(held.first, like.schema)

  def received(pickled: Array[Byte], source: Int): Array[Byte] =
    pickledRows(unpickled(pickled, schemas(source)), schemas(source))

  def close(): Unit = stage.close()

  private def pickledRows(rows: Seq[InternalRow], schema: StructType): Array[Byte] =
    new Pickler().dumps(rows.map(forPython(_, schema)).toArray[AnyRef])

  private def unpickled(pickled: Array[Byte], schema: StructType): Seq[InternalRow] = {
    val convert = EvaluatePython.makeFromJava(schema)
    val rows = new Unpickler().loads(pickled).asInstanceOf[JList[AnyRef]]
    PythonStage.listOf(rows).map(convert(_).asInstanceOf[InternalRow])
  }

  /** Releases after 4.0 add parameters: whether binary is `bytes`, and an optional accumulator. */
  private def forPython(row: InternalRow, schema: StructType): AnyRef = {
    val asBytes = spark.conf.get("spark.sql.execution.pyspark.binaryAsBytes", "true").toBoolean
    val more = PythonStage.ToJava.getParameterTypes.toVector.drop(2).map { kind =>
      if (kind == java.lang.Boolean.TYPE) Boolean.box(asBytes) else None
    }
    PythonStage.ToJava.invoke(EvaluatePython, Seq[AnyRef](row, schema) ++ more: _*)
  }
}

private object PythonStage {
  private val ToJava =
    EvaluatePython.getClass.getMethods.filter(_.getName == "toJava").maxBy(_.getParameterCount)

  private def listOf[A](all: JCollection[A]): Vector[A] = {
    val rest = all.iterator
    Vector.fill(all.size)(rest.next())
  }
}
