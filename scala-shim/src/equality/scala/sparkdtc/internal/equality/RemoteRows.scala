package sparkdtc.internal.equality

import org.apache.spark.sql.{Dataset, Row}
import org.apache.spark.sql.catalyst.{CatalystTypeConverters, InternalRow}
import org.apache.spark.sql.catalyst.util.{ArrayBasedMapData, GenericArrayData}
import org.apache.spark.sql.functions.col
import org.apache.spark.sql.internal.SQLConf
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String

/** Brings the rows of a frame over Spark Connect to the client, as the server stores them. */
private object RemoteRows {
  def isRemote(frame: Dataset[_]): Boolean = frame.getClass.getName.contains(".sql.connect.")

  def of(frame: Dataset[_]): IndexedSeq[Any] = {
    val schema = frame.schema
    val names = schema.indices.map(index => s"c$index")
    val columns = names.zip(schema).map { case (name, field) =>
      val sent = withoutText(field.dataType)
      if (sent == field.dataType) col(name) else col(name).cast(sent)
    }
    // The dates and timestamps of java.sql have another calendar.
    val settings = new SQLConf
    settings.setConfString("spark.sql.datetime.java8API.enabled", "true")
    SQLConf.withExistingConf(settings) {
      frame.toDF(names: _*).select(columns: _*).collect().toVector.map(storing(schema))
    }
  }

  /** Decoding would mend invalid UTF-8, and so make different texts equal. */
  private def withoutText(dataType: DataType): DataType = dataType match {
    case _: StringType => BinaryType
    case StructType(fields) =>
      StructType(fields.map(field => field.copy(dataType = withoutText(field.dataType))))
    case ArrayType(item, hasNulls)     => ArrayType(withoutText(item), hasNulls)
    case MapType(key, value, hasNulls) => MapType(withoutText(key), withoutText(value), hasNulls)
    case other                         => other
  }

  private def storing(dataType: DataType): Any => Any = {
    def array(items: Iterable[Any], store: Any => Any) =
      new GenericArrayData(items.iterator.map(store).toArray)
    val store: Any => Any = dataType match {
      case _: StringType => bytes => UTF8String.fromBytes(bytes.asInstanceOf[Array[Byte]])
      case StructType(fields) =>
        val parts = fields.toVector.map(field => storing(field.dataType)).zipWithIndex
        row =>
          InternalRow.fromSeq(parts.map { case (part, i) => part(row.asInstanceOf[Row].get(i)) })
      case ArrayType(itemType, _) =>
        val item = storing(itemType)
        items => array(items.asInstanceOf[Iterable[Any]], item)
      case MapType(keyType, valueType, _) =>
        val (key, value) = (storing(keyType), storing(valueType))
        map => {
          val (keys, values) = map.asInstanceOf[Iterable[(Any, Any)]].toVector.unzip
          new ArrayBasedMapData(array(keys, key), array(values, value))
        }
      case leaf => CatalystTypeConverters.createToCatalystConverter(leaf)
    }
    value => if (value == null) null else store(value)
  }
}
