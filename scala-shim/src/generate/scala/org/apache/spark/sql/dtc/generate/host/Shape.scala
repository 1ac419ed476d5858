package org.apache.spark.sql.dtc.generate.host

import java.time.{DateTimeException, Instant, LocalDate, LocalDateTime, ZoneOffset}

import scala.collection.mutable
import scala.reflect.ClassTag

import org.json4s._
import org.json4s.jackson.JsonMethods.compact

/** A JVM type as a `Type` of the path language, with its values as `Datum`s. */
private[host] sealed abstract class Shape extends Serializable {
  def json: JValue

  /** A value that reads well, for a parameter that the user gave none. `nth` starts at 1. */
  def sample(nth: Int): JValue

  def datum(value: Any): JValue

  /** Also takes JSON as a person writes it, with objects for records and maps. */
  final def value(datum: JValue): Any = {
    def misfit: Nothing = {
      val found = if (datum == JNothing) "a field is missing" else s"${compact(datum)} stands"
      throw new IllegalArgumentException(s"$found where a value like ${compact(sample(1))} is due")
    }
    try read.applyOrElse(datum, (_: JValue) => misfit)
    catch {
      case _: NumberFormatException | _: ArithmeticException | _: DateTimeException => misfit
    }
  }

  protected def read: PartialFunction[JValue, Any]

  protected def typed(name: String, fields: (String, JValue)*): JValue =
    JObject(("type" -> JString(name)) :: fields.toList)
}

private[host] object Shape {
  private val MostExact = BigInt(1) << 53

  /** The text of a number, which may have come as a string. */
  private object Digits {
    def unapply(datum: JValue): Option[String] = Some(datum).collect {
      case JString(text)                                 => text
      case _: JInt | _: JLong | _: JDouble | _: JDecimal => compact(datum)
    }
  }

  case object Text extends Shape {
    def json: JValue = typed("text")
    def sample(nth: Int): JValue = JString(('a' + nth - 1).toChar.toString)
    def datum(value: Any): JValue = Option(value).fold[JValue](JNull)(one => JString(one.toString))
    protected def read: PartialFunction[JValue, Any] = {
      case JString(text) => text
      case JNull         => null
    }
  }

  case object Bool extends Shape {
    def json: JValue = typed("bool")
    def sample(nth: Int): JValue = JBool(nth == 1)
    def datum(value: Any): JValue = JBool(value == true)
    protected def read: PartialFunction[JValue, Any] = { case JBool(is) => is }
  }

  final case class Whole(bits: Int, make: BigDecimal => Any) extends Shape {
    def json: JValue = typed("int", "bits" -> JInt(bits))
    def sample(nth: Int): JValue = JInt(nth + 1)
    def datum(value: Any): JValue = {
      val number = value match {
        case char: Char => BigInt(char.toInt)
        case _          => BigInt(value.toString)
      }
      if (number.abs > MostExact) JString(number.toString) else JInt(number)
    }
    protected def read: PartialFunction[JValue, Any] = { case Digits(text) =>
      make(BigDecimal.exact(text))
    }
  }

  final case class Real(size: Seq[(String, Int)], make: String => Any) extends Shape {
    def json: JValue = typed("real", size.map { case (name, n) => name -> JInt(n) }: _*)
    def sample(nth: Int): JValue = JDouble(nth + 0.5)
    def datum(value: Any): JValue = {
      val number = value.toString.toDouble
      if (number.isNaN || number.isInfinite) JString(number.toString) else JDouble(number)
    }
    protected def read: PartialFunction[JValue, Any] = { case Digits(text) => make(text) }
  }

  final case class Time(kind: String, make: String => Any) extends Shape {
    def json: JValue = typed(kind)
    def sample(nth: Int): JValue =
      JString(s"2020-01-0$nth" + (if (kind == "date") "" else "T00:00:00Z"))
    def datum(value: Any): JValue = value match {
      case time: java.sql.Timestamp => datum(time.toInstant)
      case time: LocalDateTime      => datum(time.toInstant(ZoneOffset.UTC))
      case _                        => Text.datum(value)
    }
    protected def read: PartialFunction[JValue, Any] = { case JString(text) => make(text) }
  }

  final case class Record(kind: Class[_], fields: Seq[(String, Shape)]) extends Shape {
    @transient private lazy val constructor = Records.constructor(kind, fields.map(_._1)).get
    @transient private lazy val slots = fields.map(one => Records.field(kind, one._1).get)

    def json: JValue = {
      val all = fields.map { case (name, shape) =>
        JObject("name" -> JString(name), "type" -> shape.json)
      }
      typed("record", "name" -> JString(kind.getName), "fields" -> JArray(all.toList))
    }
    def sample(nth: Int): JValue = JArray(fields.map(_._2.sample(nth)).toList)
    def datum(value: Any): JValue = {
      val parts = value match {
        // A tuple of primitives keeps them in fields of its own.
        case tuple: Product if Records.isTuple(kind) => tuple.productIterator.toList
        case _                                       => slots.map(_.get(value)).toList
      }
      JArray(parts.zip(fields).map { case (part, (_, shape)) => shape.datum(part) })
    }
    protected def read: PartialFunction[JValue, Any] = {
      case JArray(parts) if parts.size == fields.size => make(parts)
      case JObject(named) => make(fields.map(one => named.toMap.getOrElse(one._1, JNothing)))
    }
    private def make(parts: Seq[JValue]): Any = {
      val values = fields.zip(parts).map { case ((_, shape), part) => shape.value(part) }
      constructor.newInstance(values.map(_.asInstanceOf[AnyRef]): _*)
    }
  }

  final case class Items(name: String, item: Shape, make: List[Any] => Any) extends Shape {
    def json: JValue = typed("list", "name" -> JString(name), "item" -> item.json)
    def sample(nth: Int): JValue = JArray(List(item.sample(nth), item.sample(nth + 1)))
    def datum(value: Any): JValue = value match {
      case all: Array[_] => datum(all.toList)
      case _             => JArray(value.asInstanceOf[Iterable[Any]].toList.map(item.datum))
    }
    protected def read: PartialFunction[JValue, Any] = { case JArray(all) =>
      make(all.map(item.value))
    }
  }

  final case class Entries(key: Shape, item: Shape, isMutable: Boolean) extends Shape {
    def json: JValue = {
      val name = s"scala.collection.${if (isMutable) "mutable" else "immutable"}.Map"
      typed("map", "name" -> JString(name), "key" -> key.json, "value" -> item.json)
    }
    def sample(nth: Int): JValue =
      JArray(List(nth, nth + 1).map(n => JArray(List(key.sample(n), item.sample(n)))))
    def datum(value: Any): JValue = JArray(value.asInstanceOf[Iterable[(Any, Any)]].toList.map {
      case (k, v) => JArray(List(key.datum(k), item.datum(v)))
    })
    protected def read: PartialFunction[JValue, Any] = {
      case JObject(all) => make(all.map { case (k, v) => JString(k) -> v })
      case JArray(all) if all.forall(_.children.size == 2) =>
        make(all.map(pair => pair.children.head -> pair.children.last))
    }
    private def make(all: List[(JValue, JValue)]): Any = {
      val entries = all.map { case (k, v) => key.value(k) -> item.value(v) }
      if (isMutable) mutable.Map(entries: _*) else entries.toMap
    }
  }

  final case class Optional(item: Shape, isOption: Boolean) extends Shape {
    def json: JValue = typed(if (isOption) "option" else "nullable", "item" -> item.json)
    def sample(nth: Int): JValue = item.sample(nth)
    def datum(value: Any): JValue =
      (if (isOption) value.asInstanceOf[Option[Any]] else Option(value))
        .fold[JValue](JNull)(item.datum)
    protected def read: PartialFunction[JValue, Any] = {
      case JNull | JNothing => if (isOption) None else null
      case present          => if (isOption) Some(item.value(present)) else item.value(present)
    }
  }

  /** Values that are known by name. With none, null stands in. */
  final case class Fixed(named: Seq[(String, Any)]) extends Shape {
    def json: JValue =
      typed(
        "fixed",
        "datum" -> sample(1),
        "others" -> Json.list(named.drop(1).map(n => JString(n._1)))
      )
    def sample(nth: Int): JValue = Text.datum(named.headOption.map(_._1).orNull)
    def datum(value: Any): JValue = Text.datum(named.find(_._2 == value).map(_._1).orNull)
    protected def read: PartialFunction[JValue, Any] = {
      case JNull | JNothing                            => null
      case JString(name) if named.exists(_._1 == name) => named.toMap.apply(name)
    }
  }

  private val Decimal = Seq("precision" -> 12, "scale" -> 2)

  private def instant(text: String): Instant =
    Instant.parse(text.replace(' ', 'T').stripSuffix("Z") + "Z")

  /** By the name that Scala gives the type. */
  val plain: Map[String, Shape] = {
    val primitives = Seq(
      ("Boolean", "Boolean", Bool),
      ("Byte", "Byte", Whole(8, _.toByteExact)),
      ("Short", "Short", Whole(16, _.toShortExact)),
      ("Char", "Character", Whole(16, _.toIntExact.toChar)),
      ("Int", "Integer", Whole(32, _.toIntExact)),
      ("Long", "Long", Whole(64, _.toLongExact)),
      ("Float", "Float", Real(Seq("bits" -> 32), _.toFloat)),
      ("Double", "Double", Real(Seq("bits" -> 64), _.toDouble))
    ).flatMap { case (name, boxed, shape) =>
      Seq(s"scala.$name" -> shape, s"java.lang.$boxed" -> Optional(shape, isOption = false))
    }
    primitives.toMap ++ Map(
      "java.lang.String" -> Text,
      "scala.math.BigInt" -> Whole(64, _.toBigInt),
      "scala.math.BigDecimal" -> Real(Decimal, BigDecimal(_)),
      "java.math.BigDecimal" -> Real(Decimal, new java.math.BigDecimal(_)),
      "java.time.LocalDate" -> Time("date", LocalDate.parse(_)),
      "java.sql.Date" -> Time("date", text => java.sql.Date.valueOf(LocalDate.parse(text))),
      "java.time.Instant" -> Time("timestamp", instant),
      "java.sql.Timestamp" -> Time("timestamp", text => java.sql.Timestamp.from(instant(text))),
      "java.time.LocalDateTime" ->
        Time("timestamp", text => LocalDateTime.ofInstant(instant(text), ZoneOffset.UTC))
    )
  }

  def array(item: Shape, element: Class[_]): Shape =
    Items("array", item, _.toArray(ClassTag[Any](element)))
}
