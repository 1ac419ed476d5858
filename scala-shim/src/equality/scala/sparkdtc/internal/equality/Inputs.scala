package sparkdtc.internal.equality

import scala.util.control.NonFatal

import org.apache.spark.SparkContext
import org.apache.spark.api.java.JavaRDDLike
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.Dataset
import org.apache.spark.sql.execution.SQLExecution
import org.apache.spark.sql.types.StructType

/** One side of a comparison, not yet evaluated. */
private[sparkdtc] sealed abstract class Input {
  def schema: Option[StructType] = None
  def context: Option[SparkContext] = None
}

private[sparkdtc] object Inputs {
  private[equality] final case class Frame(dataset: Dataset[_]) extends Input {
    override def schema: Option[StructType] = Some(dataset.schema)
    override def context: Option[SparkContext] =
      if (RemoteRows.isRemote(dataset)) None else Some(dataset.sparkSession.sparkContext)
  }

  private[equality] final case class Distributed(rdd: RDD[_]) extends Input {
    override def context: Option[SparkContext] = Some(rdd.context)
  }

  private[equality] final case class Listed(objects: IndexedSeq[Any]) extends Input

  /** Rows that are values already. */
  private[equality] final case class Table(
      override val schema: Option[StructType],
      rows: Rows,
      override val context: Option[SparkContext] = None
  ) extends Input

  def actual(any: AnyRef): Input = any match {
    case dataset: Dataset[_] if dataset.isStreaming =>
      Usage.fail(
        "A streaming frame has no end to compare. Write it to a memory sink, and compare that table."
      )
    case dataset: Dataset[_]    => Frame(dataset)
    case rdd: RDD[_]            => Distributed(rdd)
    case rdd: JavaRDDLike[_, _] => Distributed(rdd.rdd)
    case _ => Usage.fail(s"actual is ${describe(any)}. Give a DataFrame, a Dataset or an RDD.")
  }

  def expected(any: AnyRef): Input = any match {
    case _: Dataset[_] | _: RDD[_] | _: JavaRDDLike[_, _] => actual(any)
    case rows: Iterable[_]                                => Listed(rows.toVector)
    case rows: Array[_]                                   => Listed(rows.iterator.toVector)
    case rows: java.util.Collection[_]                    => Listed(rows.toArray.toVector)
    case _ => Usage.fail(s"expected is ${describe(any)}. Give a Dataset, an RDD or a Seq of rows.")
  }

  def schema(any: AnyRef): StructType = any match {
    case dataset: Dataset[_] => dataset.schema
    case struct: StructType  => struct
    case ddl: String =>
      try StructType.fromDDL(ddl)
      catch {
        case NonFatal(wrong) => Usage.fail(s""""$ddl" is not a schema: ${wrong.getMessage}""")
      }
    case _ => Usage.fail(s"${describe(any)} has no schema. Give a Dataset, a StructType or DDL.")
  }

  /** Outside a query, tasks would see Spark's default SQL settings and not the session's. */
  private[equality] def withSettingsOf[T](inputs: Input*)(body: => T): T =
    inputs
      .collectFirst { case Frame(frame) if !RemoteRows.isRemote(frame) => frame.queryExecution }
      .fold(body)(query => SQLExecution.withSQLConfPropagated(query.sparkSession)(body))

  /** A frame's rows have the shape; any others are still to be given it. */
  private[equality] def rows(
      input: Input,
      shape: Option[Shape],
      side: Side,
      objects: Objects
  ): Rows =
    input match {
      case Frame(dataset)   => StoredRows.of(dataset, shape.get, side)
      case Distributed(rdd) => Rows.Spread(rdd.map(objects.read))
      case Listed(all)      => Rows.Local(all.map(objects.read))
      case table: Table     => table.rows
    }

  private def describe(any: AnyRef): String =
    if (any == null) "null" else s"a ${any.getClass.getName}"
}
