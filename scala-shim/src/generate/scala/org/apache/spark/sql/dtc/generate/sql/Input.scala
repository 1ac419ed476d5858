package org.apache.spark.sql.dtc.generate.sql

import java.io.File
import java.util.{Arrays, Locale}

import scala.util.control.NonFatal

import org.apache.spark.{Partition, SparkContext, TaskContext}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, Row, SparkSession}
import org.apache.spark.sql.catalyst.{CatalystTypeConverters, InternalRow}
import org.apache.spark.sql.catalyst.util.CharVarcharUtils
import org.apache.spark.sql.dtc.generate.flow.{Source, UsageError}
import org.apache.spark.sql.functions.col
import org.apache.spark.sql.types.{StringType, StructField, StructType}
import org.json4s._

/** A parameter that takes a DataFrame or a Dataset. `known` is the schema of a Dataset's encoder. */
final class Input(
    spark: SparkSession,
    val name: String,
    target: JValue,
    known: Option[StructType]
) {

  /** Whether a stand-in has a row, for a function that cannot do without. */
  private[sql] var hasSample: Boolean = false

  val schema: StructType = known.getOrElse {
    def said(field: String, key: String) = Some(target \ field \ key).collect {
      case JString(text) => text
    }
    val stated = said("schemas", name).orElse(said("schemas", ""))
    stated.orElse(said("data", name)).orElse(said("data", "")) match {
      case Some(file) if stated.isEmpty || new File(file).exists => read(file, None).schema
      case Some(ddl)                                             => parse(ddl)
      case None =>
        throw new UsageError(
          s"The columns of the DataFrame $name are not known. Give them with " +
            s"""--schema '$name=id INT, city STRING', or name a data file: --schema $name=FILE."""
        )
    }
  }

  def rowType: JValue = Data.typeOf(schema)

  def standIn: DataFrame = {
    val rows = if (hasSample) Seq(internal(Data.sample(schema))) else Nil
    val session = spark.emptyDataFrame.queryExecution.sparkSession
    session.internalCreateDataFrame(new StandIn(spark.sparkContext, name, rows), schema)
  }

  /** As the steps take it. */
  def row(datum: JValue): Any = internal(datum)

  def rows(datums: Seq[JValue]): Seq[Row] = {
    val external = CatalystTypeConverters.createToScalaConverter(schema)
    datums.map(datum => external(internal(datum)).asInstanceOf[Row])
  }

  def frame(datums: Seq[JValue]): DataFrame =
    spark.createDataFrame(Arrays.asList(rows(datums): _*), schema).coalesce(1)

  def source(file: String): Source = {
    val rows = read(file, Some(schema)).queryExecution.toRdd.map[Any](_.copy())
    Source(rows, Data.datum(_, schema))
  }

  private def internal(datum: JValue) = Data.value(datum, schema).asInstanceOf[InternalRow]

  private def parse(ddl: String): StructType =
    try CharVarcharUtils.replaceCharVarcharWithStringInSchema(StructType.fromDDL(ddl))
    catch {
      case NonFatal(error) =>
        throw new UsageError(
          s"The schema of $name is neither a file nor a list of columns: " +
            s"${Input.reason(error)} Write it like 'id INT, city STRING'."
        )
    }

  private def read(file: String, wanted: Option[StructType]): DataFrame = {
    val options = (target \ "readOptions") match {
      case JObject(fields) => fields.collect { case (key, JString(value)) => key -> value }.toMap
      case _               => Map.empty[String, String]
    }
    def delimited(separator: String) = {
      // Spark's own escape, the backslash, misreads the doubled quotes of most CSV files.
      val usual = Map("header" -> "true", "sep" -> separator, "escape" -> "\"")
      def reader = spark.read.options(usual).options(options)
      wanted.fold(reader.option("inferSchema", "true").csv(file)) { schema =>
        reader.schema(inOrder(reader.csv(file).columns.toSeq, schema, file)).csv(file)
      }
    }
    def reader = spark.read.options(options)
    try {
      val found = Input.format(new File(file)) match {
        case "csv"                       => delimited(",")
        case "tsv"                       => delimited("\t")
        case "json" | "jsonl" | "ndjson" => wanted.fold(reader)(reader.schema(_)).json(file)
        case "parquet"                   => reader.parquet(file)
        case _ =>
          throw new UsageError(
            s"The format of $file is not known. For the DataFrame $name, give a .csv, .tsv, " +
              ".json, .jsonl or .parquet file, or a folder of them."
          )
      }
      wanted.fold(found) { schema =>
        found.select(schema.map { field =>
          col(s"`${field.name.replace("`", "``")}`").cast(field.dataType.asNullable)
        }: _*)
      }
    } catch {
      case NonFatal(error) if !error.isInstanceOf[UsageError] =>
        throw new UsageError(
          s"$file cannot be read as the DataFrame $name: ${Input.reason(error)} " +
            "Check the file, its schema and the reader's options."
        )
    }
  }

  /** Spark gives a schema to a CSV file's columns by position, whatever the header says. */
  private def inOrder(header: Seq[String], schema: StructType, file: String): StructType = {
    val missing = schema.fieldNames.filterNot(name => header.exists(_.equalsIgnoreCase(name)))
    if (missing.isEmpty) StructType(header.map { column =>
      schema.find(_.name.equalsIgnoreCase(column)).getOrElse(StructField(column, StringType))
    })
    else if (header.size == schema.size && header.forall(_.matches("_c\\d+"))) schema
    else
      throw new UsageError(
        s"The header of $file has no column ${missing.mkString(", ")}. " +
          s"Give $name a schema with the file's names: ${header.mkString(", ")}."
      )
  }
}

object Input {
  def apply(spark: SparkSession, name: String, target: JValue, known: Option[StructType]): Input =
    new Input(spark, name, target, known)

  private def format(file: File): String = {
    val inside = Option(file.listFiles).toSeq.flatMap(_.toSeq).sortBy(_.getName)
    inside.find(!_.getName.matches("[._].*")).map(format).getOrElse {
      file.getName.toLowerCase(Locale.ROOT).replaceAll("\\.(gz|bz2)$", "").split('.').last
    }
  }

  private def reason(error: Throwable): String =
    String.valueOf(error.getMessage).trim.takeWhile(_ != '\n').stripSuffix(".") + "."
}

/** The leaf by which a plan is seen to read a parameter. */
private[sql] final class StandIn(sc: SparkContext, val parameter: String, rows: Seq[InternalRow])
    extends RDD[InternalRow](sc, Nil) {
  protected def getPartitions: Array[Partition] = Array(StandIn.Only)

  def compute(split: Partition, context: TaskContext): Iterator[InternalRow] = rows.iterator
}

private object StandIn {
  private case object Only extends Partition {
    def index: Int = 0
  }
}
