package org.apache.spark.sql.dtc.generate.host

import java.lang.reflect.Modifier
import java.time.{Duration, Instant, LocalDate, LocalDateTime, Period}

import scala.collection.mutable
import scala.reflect.NameTransformer

import org.apache.spark.sql.Row

/** No code makes this value. */
private[host] final class NoLiteral(value: Any)
    extends Exception(s"a ${value.getClass.getName} cannot be written as code")

/** Writes values as code in the package `home`. */
private[host] final class Literals(home: String) {
  import Literals._

  def apply(value: Any): Text = value match {
    case null | _: Boolean | _: Int | None => Text(String.valueOf(value))
    case _: scala.runtime.BoxedUnit        => Text("()")
    case text: String                      => Text(quoted(text))
    case char: Char     => Text(s"'${if (char == '\'') "\\'" else escaped(char)}'")
    case number: Long   => Text(s"${number}L")
    case number: Short  => Text(s"$number.toShort")
    case number: Byte   => Text(s"$number.toByte")
    case number: Double => Text(real(number, "Double", number.toString))
    case number: Float  => Text(real(number.toDouble, "Float", s"${number}f"))
    case _: BigInt      => parsed("BigInt", value)
    case _: BigDecimal  => parsed("BigDecimal", value)
    case _: java.math.BigDecimal | _: java.math.BigInteger =>
      parsed(s"new ${value.getClass.getName}", value)
    case _: java.sql.Date         => parsed("java.sql.Date.valueOf", value)
    case time: java.sql.Timestamp => Text.call("java.sql.Timestamp.from", apply(time.toInstant))
    case _: LocalDate | _: LocalDateTime | _: Instant | _: Duration | _: Period =>
      parsed(s"${value.getClass.getName}.parse", value)
    case row: Row        => all("Row", row.toSeq)
    case Some(present)   => all("Some", Seq(present))
    case Left(one)       => all("Left", Seq(one))
    case Right(one)      => all("Right", Seq(one))
    case items: Array[_] => all("Array", items.toSeq)
    case entries: collection.Map[_, _] =>
      val pairs = entries.toSeq.map { case (key, item) =>
        apply(item).after(s"${apply(key).flat} -> ")
      }
      Text(kindOf(entries), Some(pairs.sortBy(_.flat)))
    case items: collection.Set[_] =>
      Text(kindOf(items), Some(items.toSeq.map(apply).sortBy(_.flat)))
    case items: collection.Seq[_] => all(kindOf(items), items.toSeq)
    case tuple: Product if Records.isTuple(tuple.getClass) =>
      all(if (tuple.productArity == 1) "Tuple1" else "", tuple.productIterator.toSeq)
    case member: java.lang.Enum[_] => Text(s"${nameOf(member.getDeclaringClass)}.${member.name}")
    case member: Enumeration#Value =>
      val owner = Records.field(member.getClass, "scala$Enumeration$$outerEnum").get.get(member)
      Text.call(s"${nameOf(owner.getClass)}.withName", apply(member.toString))
    case _ => own(value)
  }

  private def all(name: String, items: Seq[Any]): Text = Text(name, Some(items.map(apply)))

  private def parsed(name: String, value: Any): Text = all(name, Seq(value.toString))

  private def own(value: Any): Text = {
    val kind = value.getClass
    val isNameable = Modifier.isPublic(kind.getModifiers) && !kind.getName.contains("$anon") &&
      Records.field(kind, "$outer").isEmpty
    if (!isNameable) throw new NoLiteral(value)
    if (Records.module(kind).isDefined) Text(nameOf(kind))
    else if (value.isInstanceOf[Product] && kind.getMethods.exists(_.getName == "copy"))
      all(nameOf(kind), value.asInstanceOf[Product].productIterator.toSeq)
    else all(s"new ${nameOf(kind)}", Records.arguments(value).getOrElse(throw new NoLiteral(value)))
  }

  private def nameOf(kind: Class[_]): String =
    shortName(NameTransformer.decode(kind.getName).stripSuffix("$").replace('$', '.'), home)
}

private[host] object Literals {
  private val Keywords = ("abstract case catch class def do else extends false final finally for " +
    "forSome if implicit import lazy macro match new null object override package private " +
    "protected return sealed super this throw trait true try type val var while with yield").split(
    ' '
  )

  private val Imported = ("(java\\.lang|scala|scala\\.math)\\.(\\w+)|" +
    "scala\\.collection\\.immutable\\.(List|Vector|Seq|IndexedSeq|Set|Map)|" +
    "scala\\.collection\\.(Iterable)").r

  def identifier(name: String): String =
    if (name.matches("[\\p{L}_][\\p{L}\\p{N}_]*") && !Keywords.contains(name)) name else s"`$name`"

  def shortName(name: String, home: String): String = {
    val isClash = name.matches("java\\.lang\\.(Boolean|Byte|Short|Long|Float|Double)")
    val short =
      if (Imported.pattern.matcher(name).matches() && !isClash) name.split('.').last
      else name.replace(".package.", ".").stripPrefix(s"$home.")
    short.split('.').map(identifier).mkString(".")
  }

  /** In ASCII but for `keeps`, so that the compiler's encoding cannot change the data. */
  def quoted(text: String, keeps: String = ""): String =
    text
      .flatMap(char => if (keeps.contains(char)) char.toString else escaped(char))
      .mkString("\"", "", "\"")

  /** Whether `==` would be wrong for it, or too strict. */
  def needsCare(text: Text): Boolean =
    text.words.exists(_.matches("(?s)(.* -> )?(Array|new .*|-?\\d+\\.\\d.*|(Double|Float)\\..*)"))

  private def escaped(char: Char): String = char match {
    case '"' | '\\'                      => s"\\$char"
    case '\n'                            => "\\n"
    case '\r'                            => "\\r"
    case '\t'                            => "\\t"
    case _ if char >= ' ' && char <= '~' => char.toString
    case _                               => "\\" + "u%04x".format(char.toInt)
  }

  private def real(number: Double, kind: String, digits: String): String =
    if (number.isNaN) s"$kind.NaN"
    else if (number.isInfinite) s"$kind.${if (number > 0) "Positive" else "Negative"}Infinity"
    else digits

  private def kindOf(items: Iterable[_]): String = items match {
    case _: List[_]                => "List"
    case _: Vector[_]              => "Vector"
    case _: mutable.ArrayBuffer[_] => "collection.mutable.ArrayBuffer"
    case _: mutable.ListBuffer[_]  => "collection.mutable.ListBuffer"
    case _: mutable.Set[_]         => "collection.mutable.Set"
    case _: mutable.Map[_, _]      => "collection.mutable.Map"
    case _: collection.Set[_]      => "Set"
    case _: collection.Map[_, _]   => "Map"
    case _                         => "Seq"
  }
}
