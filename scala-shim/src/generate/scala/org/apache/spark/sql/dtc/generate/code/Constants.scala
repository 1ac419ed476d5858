package org.apache.spark.sql.dtc.generate.code

import java.lang.invoke.SerializedLambda
import java.lang.reflect.Field
import java.time.{Instant, LocalDateTime}
import java.time.ZoneOffset.UTC
import java.time.format.DateTimeFormatter
import java.time.temporal.ChronoUnit
import java.util.regex.Pattern

import org.apache.spark.broadcast.Broadcast
import org.apache.spark.sql.dtc.generate.Expr._
import org.apache.xbean.asm9.Handle
import org.json4s._

import Body.listed
import Classes.attempt
import Jvm._

/** Live values as expressions. */
private[code] final class Constants(classes: Classes, routines: Routines) {
  import Constants._

  def of(live: Any): JValue = new Walk().of(live, Nil)

  /** The value of a field of the class or of its `object`, as it is now. */
  def ofField(owner: String, name: String): Option[JValue] = for {
    cls <- classes.load(owner)
    field <- classes.fields(cls).reverse.find(_.getName == name)
    value <- attempt(read(field, module(cls).orNull))
  } yield of(value)

  /** The value of an `object`'s lazy val, which this computes. */
  def ofGetter(owner: String, name: String): Option[JValue] = for {
    cls <- classes.load(owner)
    value <- attempt {
      val getter = cls.getDeclaredMethod(name)
      getter.setAccessible(true)
      getter.invoke(module(cls).orNull)
    }
  } yield of(value)

  private final class Walk {
    private var room = MaxValues

    def of(live: Any, within: List[AnyRef]): JValue = {
      room -= 1
      live match {
        case null                                    => Null
        case truth: Boolean                          => bool(truth)
        case _: String | _: Char                     => literal("text", live)
        case _: Byte | _: Short | _: Int | _: Long   => literal("int", live)
        case _: BigInt | _: java.math.BigInteger     => literal("int", live)
        case _: Float | _: Double                    => literal("real", live)
        case _: BigDecimal | _: java.math.BigDecimal => literal("real", live)
        case _ =>
          val one = live.asInstanceOf[AnyRef]
          if (room < 0 || within.size > MaxDepth) opaque("so large a value")
          else if (within.exists(_ eq one)) opaque("a value that holds itself")
          else attempt(ofObject(one, of(_, one :: within))).getOrElse(opaque(one.getClass.getName))
      }
    }

    private def ofObject(live: AnyRef, part: Any => JValue): JValue = {
      val cls = live.getClass
      val name = cls.getName
      def holding(kind: String, fields: (String, Any)*) =
        record(kind, Nil, fields.map { case (field, value) => field -> part(value) })
      def bounded[A](items: Iterator[A])(make: Seq[A] => JValue) = {
        val taken = items.take(MaxItems + 1).toVector
        if (taken.size > MaxItems) opaque(s"a collection of more than $MaxItems items")
        else make(taken)
      }
      def listOf(kind: String, items: Iterator[Any]) =
        bounded(items)(all => list(kind, all.map(part)))
      def mapOf(entries: Iterator[(Any, Any)]) = bounded(entries) { all =>
        table(name, all.map { case (key, value) => part(key) -> part(value) })
      }
      def reflected = {
        val fields = classes.instanceFields(cls).map(one => one.getName -> part(read(one, live)))
        record(name, classes.otherNames(cls), fields)
      }
      classes.meet(cls)
      live match {
        case _ if name.contains("$$Lambda") => ofLambda(live, part)
        case constant: java.lang.Enum[_] =>
          val fields = Seq("name" -> part(constant.name), "ordinal" -> part(constant.ordinal))
          val own = classes.instanceFields(cls).filter(_.getDeclaringClass != classOf[Enum[_]])
          routines.instantiated(name)
          val all =
            fields ++ own.map(one => one.getName -> attempt(read(one, live)).fold(Null)(part))
          record(name, classes.otherNames(cls), all)
        case constant: Enumeration#Value =>
          holding("scala.Enumeration$Val", "id" -> constant.id, "name" -> constant.toString)
        case _ if classes.isProject(name) =>
          routines.instantiated(name)
          // Code reads an object's fields through `ofField`, and only those that it needs.
          if (module(cls).isDefined) record(name, classes.otherNames(cls), Nil) else reflected
        case items: Array[_]                   => listOf("array", items.iterator)
        case _ if name.endsWith("WithDefault") => reflected
        case entries: collection.Map[_, _]     => mapOf(entries.iterator)
        case items: Iterable[_]                => listOf(name, items.iterator)
        case entries: java.util.Map[_, _] =>
          mapOf(listed(entries.entrySet).iterator.map(one => (one.getKey, one.getValue)))
        case items: java.util.Collection[_] => listOf(name, listed(items).iterator)
        case shared: Broadcast[_] => holding(classOf[Broadcast[_]].getName, "value" -> shared.value)
        case date: java.time.LocalDate => part(date.toEpochDay)
        case time: LocalDateTime       => part(time.toInstant(UTC))
        case instant: Instant          => part(ChronoUnit.MICROS.between(Instant.EPOCH, instant))
        case date: java.sql.Date       => part(date.toLocalDate)
        case time: java.util.Date      => part(time.getTime * 1000)
        case format: java.text.SimpleDateFormat     => holding(name, "pattern" -> format.toPattern)
        case format: DateTimeFormatter              => holding(name, "pattern" -> patternOf(format))
        case regex: scala.util.matching.Regex       => part(regex.pattern)
        case pattern: Pattern if pattern.flags == 0 => holding(name, "pattern" -> pattern.pattern)
        case tuple: Product if name.startsWith("scala.Tuple") =>
          val fields =
            (0 until tuple.productArity).map(at => s"_${at + 1}" -> tuple.productElement(at))
          holding(s"scala.Tuple${tuple.productArity}", fields: _*)
        case _ if name.endsWith("$") || Inert.exists(_.isInstance(live)) => holding(name)
        case _ if name.startsWith("scala.")                              => reflected
        case _                                                           => opaque(name)
      }
    }

    /** Only of a serialisable lambda does the JVM tell which method it calls. */
    private def ofLambda(live: AnyRef, part: Any => JValue): JValue = {
      val replace = live.getClass.getDeclaredMethod("writeReplace")
      replace.setAccessible(true)
      val form = replace.invoke(live).asInstanceOf[SerializedLambda]
      val (name, descriptor) = (form.getImplMethodName, form.getImplMethodSignature)
      val target = new Handle(form.getImplMethodKind, form.getImplClass, name, descriptor, false)
      val captured = (0 until form.getCapturedArgCount).map(at => part(form.getCapturedArg(at)))
      closure(routines.ofHandle(target, isQuiet = false), captured)
    }

    /** Unlike an `unknown`, it is reported only where code uses it. */
    private def opaque(what: String) = op("opaque", Nil, "detail" -> JString(what))
  }
}

private[code] object Constants {
  private val MaxItems = 500
  private val MaxValues = 20000
  private val MaxDepth = 24

  /** Nothing that they hold bears on a path. */
  private val Inert: Seq[Class[_]] = Seq(
    classOf[scala.reflect.ClassTag[_]],
    classOf[scala.runtime.BoxedUnit],
    classOf[java.util.Locale],
    classOf[java.io.PrintStream],
    classOf[org.slf4j.Logger],
    classOf[org.apache.spark.util.AccumulatorV2[_, _]]
  )

  /** A formatter does not keep its pattern, so that is read off a time whose parts all differ. */
  private def patternOf(format: DateTimeFormatter): String = {
    val letters = Seq(
      "1987" -> "yyyy",
      "87" -> "yy",
      "Feb" -> "MMM",
      "02" -> "MM",
      "03" -> "dd",
      "16" -> "HH",
      "45" -> "mm",
      "59" -> "ss",
      "2" -> "M",
      "3" -> "d"
    )
    val sample = format.format(LocalDateTime.of(1987, 2, 3, 16, 45, 59).atZone(UTC))
    val parts = letters.map(_._1).mkString("", "|", "|.").r.findAllIn(sample)
    parts.map(part => letters.toMap.getOrElse(part, s"'$part'")).mkString
  }

  def module(cls: Class[_]): Option[AnyRef] =
    if (cls.getName.endsWith("$")) attempt(cls.getField("MODULE$").get(null)) else None

  private def read(field: Field, from: AnyRef): Any = {
    field.setAccessible(true)
    field.get(from)
  }
}
