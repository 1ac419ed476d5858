package sparkdtc.internal.equality

import com.fasterxml.jackson.databind.{ObjectMapper, SerializationFeature}
import org.apache.spark.sql.types._

/** Facts about Spark's types that hold from 3.5 on, so newer types are known by name. */
private object Types {
  val Integers: Seq[String] = Seq("int", "bigint", "smallint", "tinyint")
  val Floats: Seq[String] = Seq("double", "float")
  val Numbers: Seq[String] = (Integers :+ "decimal") ++ Floats
  val Timestamps: Seq[String] = Seq("timestamp", "timestamp_ntz")
  val Families: Seq[String] = Numbers ++ Timestamps ++
    "string binary boolean date time interval variant geometry geography".split(' ')

  private val Synonyms = Map(
    "long" -> "bigint",
    "integer" -> "int",
    "short" -> "smallint",
    "byte" -> "tinyint",
    "char" -> "string",
    "varchar" -> "string",
    "timestamp_ltz" -> "timestamp"
  )

  lazy val json: ObjectMapper =
    new ObjectMapper().enable(SerializationFeature.ORDER_MAP_ENTRIES_BY_KEYS)

  /** With sorted keys and no blanks, as Python writes it. */
  def canonical(text: String): String =
    json.writeValueAsString(json.readValue(text, classOf[Object]))

  def synonym(name: String): String = Synonyms.getOrElse(name, name)

  /** A type's name without its precision, length or collation. */
  def family(dataType: DataType): String =
    synonym(describe(dataType).takeWhile(c => c.isLetter || c == '_'))

  def describe(dataType: DataType): String = dataType match {
    case StructType(fields) =>
      fields
        .map(f => s"${Printer.name(f.name)}:${describe(f.dataType)}")
        .mkString("struct<", ",", ">")
    case ArrayType(element, _)   => s"array<${describe(element)}>"
    case MapType(key, value, _)  => s"map<${describe(key)},${describe(value)}>"
    case udt: UserDefinedType[_] => s"udt ${udt.getClass.getName}"
    case leaf                    => leaf.simpleString.stripSuffix(" collate UTF8_BINARY")
  }

  def unwrap(dataType: DataType): DataType = dataType match {
    case udt: UserDefinedType[_] => unwrap(udt.sqlType)
    case other                   => other
  }

  def udts(dataType: DataType): Seq[UserDefinedType[_]] = dataType match {
    case udt: UserDefinedType[_] => Seq(udt)
    case StructType(fields)      => fields.toSeq.flatMap(field => udts(field.dataType))
    case ArrayType(element, _)   => udts(element)
    case MapType(key, value, _)  => udts(key) ++ udts(value)
    case _                       => Nil
  }

  /** The types that a path leads to, through arrays and the values of maps. */
  def at(dataType: DataType, path: List[String]): Seq[DataType] = (unwrap(dataType), path) match {
    case (found, Nil) => Seq(found)
    case (StructType(fields), name :: rest) =>
      fields.toSeq.filter(_.name == name).flatMap(field => at(field.dataType, rest))
    case (ArrayType(element, _), _) => at(element, path)
    case (MapType(_, value, _), _)  => at(value, path)
    case _                          => Nil
  }

  /** The families of a type and of all within it. */
  def within(dataType: DataType): Seq[String] = unwrap(dataType) match {
    case StructType(fields)    => fields.toSeq.flatMap(field => within(field.dataType))
    case ArrayType(element, _) => "array" +: within(element)
    case MapType(_, value, _)  => within(value)
    case leaf                  => Seq(family(leaf))
  }
}
