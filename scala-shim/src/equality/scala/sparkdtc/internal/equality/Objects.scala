package sparkdtc.internal.equality

import java.lang.reflect.{Field, Modifier}
import java.nio.ByteBuffer
import java.time.{Duration, Instant, LocalDate, LocalDateTime, LocalTime, Period, ZoneOffset}

import org.apache.spark.sql.Row
import org.apache.spark.sql.catalyst.util.DateTimeUtils
import org.apache.spark.sql.types.{Decimal => SparkDecimal, UserDefinedType}
import org.apache.spark.unsafe.types.{CalendarInterval, UTF8String}

import sparkdtc.internal.equality.Value._

/** Reads the objects of an RDD or a list by their content, never by `equals` or `toString`.
  *
  * @param udts
  *   the user-defined types of the schema that the objects are meant for
  * @param withBodies
  *   also reads what a case class holds besides its parameters, which no schema would store
  */
private final class Objects(udts: Seq[UserDefinedType[_]], withBodies: Boolean = false)
    extends Serializable {
  import Objects._

  def read(any: Any): Value = any match {
    case null | None => Null
    case _ =>
      udts.find(_.userClass.isInstance(any)) match {
        case Some(udt) =>
          val stored = udt.asInstanceOf[UserDefinedType[AnyRef]].serialize(any.asInstanceOf[AnyRef])
          StoredRows.reader(Shape.of(udt), Side.Actual)(stored)
        case None => scalar.applyOrElse(any, composite)
      }
  }

  private def composite(any: Any): Value = any match {
    case Some(inner) =>
      val value = read(inner)
      if (value == Null) Struct(Vector(Null), Vector("value"), "Some") else value
    case row: Row =>
      val values = Vector.tabulate(row.length)(index => read(row.get(index)))
      if (row.schema == null) tuple(values) else Struct(values, row.schema.fieldNames.toVector)
    case _: Product if !any.getClass.getName.startsWith("scala.") => byFields(any)
    // A collection class of the user's may hold more than its items.
    case _: Iterable[_] | _: java.util.Collection[_] | _: java.util.Map[_, _]
        if !CollectionPackages.exists(any.getClass.getName.startsWith) =>
      byFields(any)
    case array: Array[_] => Items(array.iterator.map(read).toVector)
    case map: scala.collection.Map[_, _] =>
      entries(map.iterator.map { case (k, v) => (read(k), read(v)) }.toVector)
    case set: scala.collection.Set[_] => unordered(set.toSeq)
    case items: Iterable[_]           => Items(items.iterator.map(read).toVector)
    case map: java.util.Map[_, _] =>
      val pairs = map.entrySet.toArray.toVector.map(_.asInstanceOf[java.util.Map.Entry[Any, Any]])
      entries(pairs.map(entry => (read(entry.getKey), read(entry.getValue))))
    case set: java.util.Set[_]            => unordered(set.toArray.toVector)
    case items: java.util.Collection[_]   => Items(items.toArray.toVector.map(read))
    case product: Product if isTuple(any) => tuple(product.productIterator.map(read).toVector)
    case _ => ofSpark(any.asInstanceOf[AnyRef]).getOrElse(byFields(any))
  }

  private def unordered(items: Seq[Any]): Value =
    Tagged(Tagged.Set, Items(items.map(read).toVector.sorted))

  private def byFields(any: Any): Value = (any, Layouts.get(any.getClass)) match {
    case (product: Product, layout) if layout.isCaseClass =>
      val values = product.productIterator.map(read).toVector
      val names = if (layout.names.size < values.size) positional(values.size) else layout.names
      val body = layout.fields.drop(values.size).filter { field =>
        withBodies && layout.isOpen && layout.isState(field)
      }
      val all = values ++ body.map(field => read(field.get(any)))
      Struct(all, names.take(values.size) ++ body.map(_.getName), layout.label)
    case (_, layout) if layout.isOpen =>
      Struct(layout.fields.map(field => read(field.get(any))), layout.names, layout.label)
    case _ => Tagged(Tagged.Unreadable, Text(any.getClass.getName))
  }
}

private object Objects {
  private val CollectionPackages =
    Seq("scala.", "java.", "org.apache.", "org.sparkproject.", "com.google.")

  private val scalar: PartialFunction[Any, Value] = {
    case text: String                 => Text(text)
    case number: Int                  => Whole(BigInt(number))
    case number: Long                 => Whole(BigInt(number))
    case number: Double               => floating(number)
    case number: Float                => floating(number.toDouble, isSingle = true)
    case number: Short                => Whole(BigInt(number.toInt))
    case number: Byte                 => Whole(BigInt(number.toInt))
    case truth: Boolean               => Bool(truth)
    case bytes: Array[Byte]           => Binary(bytes.clone())
    case number: BigInt               => Whole(number)
    case number: java.math.BigInteger => Whole(BigInt(number))
    case number: BigDecimal           => Decimal(number.bigDecimal)
    case number: java.math.BigDecimal => Decimal(number)
    case number: SparkDecimal         => Decimal(number.toJavaBigDecimal)
    case text: UTF8String             => Text(Utf8.decode(text.getBytes))
    case letter: Char                 => Tagged("char", Text(letter.toString))
    case date: LocalDate              => Time(Time.Date, BigInt(date.toEpochDay))
    case date: java.sql.Date          => Time(Time.Date, BigInt(DateTimeUtils.fromJavaDate(date)))
    case time: java.sql.Timestamp =>
      val micros = BigInt(DateTimeUtils.fromJavaTimestamp(time))
      Time(Time.Instant, micros * 1000 + time.getNanos % 1000)
    case time: Instant => Time(Time.Instant, nanos(time.getEpochSecond, time.getNano))
    case time: java.time.OffsetDateTime =>
      Time(Time.Instant, nanos(time.toEpochSecond, time.getNano))
    case time: java.time.ZonedDateTime =>
      Time(Time.Instant, nanos(time.toEpochSecond, time.getNano))
    case time: java.util.Date => Time(Time.Instant, BigInt(time.getTime) * 1000000)
    case time: LocalDateTime =>
      Time(Time.WallClock, nanos(time.toEpochSecond(ZoneOffset.UTC), time.getNano))
    case time: LocalTime                   => Time(Time.OfDay, BigInt(time.toNanoOfDay))
    case span: Duration                    => Time(Time.Span, nanos(span.getSeconds, span.getNano))
    case span: Period if span.getDays == 0 => Time(Time.Months, BigInt(span.toTotalMonths))
    case span: Period                      => Tagged("period", Text(span.toString))
    case span: CalendarInterval            => Tagged("interval", Text(span.toString))
    case constant: java.lang.Enum[_] =>
      val label = constant.getDeclaringClass.getSimpleName
      Tagged("enum", Struct(Vector(Text(constant.name)), Vector("name"), label))
    case constant: Enumeration#Value => Tagged("enum", Text(constant.toString))
    case id: java.util.UUID =>
      val bytes = ByteBuffer.allocate(16).putLong(id.getMostSignificantBits)
      Tagged("uuid", Binary(bytes.putLong(id.getLeastSignificantBits).array))
  }

  /** By name, because Spark 3.5 has none of these classes. */
  private def ofSpark(any: AnyRef): Option[Value] = {
    def call(method: String) = any.getClass.getMethod(method).invoke(any)
    def bytes(method: String) = call(method).asInstanceOf[Array[Byte]]
    def spatial(tag: String) =
      Tagged(tag, Text(s"${call("getSrid")}:${Utf8.hex(bytes("getBytes"))}"))
    PartialFunction.condOpt(any.getClass.getName) {
      case "org.apache.spark.unsafe.types.VariantVal" =>
        Variants.read(bytes("getValue"), bytes("getMetadata"))
      case "org.apache.spark.sql.types.Geometry"  => spatial("geometry")
      case "org.apache.spark.sql.types.Geography" => spatial("geography")
    }
  }

  private def nanos(seconds: Long, nano: Int): BigInt = BigInt(seconds) * 1000000000 + nano

  private def isTuple(any: Any): Boolean = any.getClass.getName.startsWith("scala.Tuple")

  private def isCached(field: Field): Boolean = Modifier.isTransient(field.getModifiers) &&
    field.getDeclaringClass.getDeclaredMethods.exists(_.getName == field.getName + "$lzycompute")

  private final class Layout(of: Class[_]) {
    val isCaseClass: Boolean = classOf[Product].isAssignableFrom(of)
    val label: String =
      of.getName.split('.').last.split('$').filterNot(_.forall(_.isDigit)).mkString(".")

    val fields: IndexedSeq[Field] = Iterator
      .iterate[Class[_]](of)(_.getSuperclass)
      .takeWhile(_ != null)
      .flatMap(_.getDeclaredFields.iterator)
      .filterNot(field => Modifier.isStatic(field.getModifiers) || field.getName == "$outer")
      // Whether a transient lazy value has been computed is no part of an object's content.
      .filterNot(field => isCached(field) || field.getName.startsWith("bitmap$"))
      .toVector
    val names: IndexedSeq[String] = fields.map(f => scala.reflect.NameTransformer.decode(f.getName))

    /** A `val` or a `var`. A lazy value may or may not have been computed yet. */
    lazy val isState: Set[Field] = fields.filter { field =>
      val isVar = of.getMethods.exists(_.getName == field.getName + "_$eq")
      !Modifier.isTransient(field.getModifiers) && (Modifier.isFinal(field.getModifiers) || isVar)
    }.toSet

    /** The JDK hides its fields, and a function is more than its fields. */
    lazy val isOpen: Boolean = of.getClassLoader != null && !of.isSynthetic &&
      scala.util.Try(fields.foreach(_.setAccessible(true))).isSuccess
  }

  private object Layouts extends ClassValue[Layout] {
    def computeValue(of: Class[_]): Layout = new Layout(of)
  }
}
