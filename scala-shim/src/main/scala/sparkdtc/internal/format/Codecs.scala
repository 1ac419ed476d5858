package sparkdtc.internal.format

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.types.StructType

/** Chooses a codec. `Left` is a bypass reason; with no format wanted, the smallest lossless one is
  * taken. To restore an entry, ask for its format. `docs/formats.md` has the measurements.
  */
object Codecs {

  /** For a Dataset. Rows that are read may be any `InternalRow`. */
  def forRows(schema: StructType, wanted: Option[String]): Either[String, Codec[InternalRow]] =
    wanted match {
      case None =>
        table(ParquetFormat, schema)
          .orElse(table(AvroFormat, schema))
          .orElse(forRows(schema, Some("kryo")))
      case Some("parquet") => table(ParquetFormat, schema)
      case Some("avro")    => table(AvroFormat, schema)
      case _               => forObjects[Array[Byte]](wanted).map(new UnsafeRowCodec(schema, _))
    }

  /** For an RDD. Generics are erased, so an element that does not fit is refused by the write. */
  def forObjects[T](wanted: Option[String]): Either[String, Codec[T]] = wanted match {
    case None | Some("kryo") => Right(new KryoCodec[T])
    case Some("java")        => Right(new JavaCodec[T])
    case Some("avro")        => Right(new ObjectTableCodec[T](AvroFormat))
    case Some("parquet")     => Right(new ObjectTableCodec[T](ParquetFormat))
    case Some(other)         => Left(unknown(other))
  }

  private def table(format: TableFormat, schema: StructType): Either[String, Codec[InternalRow]] =
    try Right(new TableCodec(format, schema))
    catch { case refusal: Unstorable => Left(Unstorable.reason(format.name, refusal.getMessage)) }

  private def unknown(format: String): String =
    s"there is no format '$format'; use java, kryo, avro or parquet"
}
