package sparkdtc.internal.equality

import java.math.{BigDecimal => Exact}

import scala.util.Try

import org.apache.spark.sql.types.{ArrayType, DataType, DecimalType, MapType, StructType}

import sparkdtc.internal.equality.Value._

/** Reads values that came without a schema with one. Nothing is rounded: a number that its column
  * cannot hold stays as it is, and so differs.
  */
private final class Fit(side: Side, byPosition: Boolean) extends Serializable {

  /** The row of a frame with one column may be given as the bare value. */
  def row(value: Value, shape: Shape): Value = {
    def bare = Struct(Vector(fit(value, shape.members.head.shape, shape.names.head)), shape.names)
    val isSingle = shape.members.size == 1
    value match {
      case _: Struct if isSingle =>
        Try(fit(value, shape, "")).recover { case wrong: WrongUsage =>
          Try(bare).getOrElse(throw wrong)
        }.get
      case _ if isSingle => bare
      case Items(values) => fit(tuple(values), shape, "")
      case Null          => refuse(value, shape, "")
      case _             => fit(value, shape, "")
    }
  }

  private def fit(value: Value, shape: Shape, at: String): Value = {
    def part(index: Int)(inner: Value) = fit(inner, shape.members(index).shape, at)
    (value, shape.typeOf(side)) match {
      case (Null, _)                           => Null
      case (struct: Struct, whole: StructType) => fields(struct, whole, shape, at)
      // Spark stores a value class as its one field.
      case (Struct(Seq(only), _, label), _) if label.nonEmpty && only != Null =>
        fit(only, shape, at)
      case (Items(values), _: ArrayType) => Items(values.map(part(0)))
      case (Entries(pairs), _: MapType) =>
        entries(pairs.map { case (k, v) => (part(0)(k), part(1)(v)) })
      case (_, leaf) => Fit.leaf(value, leaf).getOrElse(refuse(value, shape, at))
    }
  }

  /** The fields may be all of the struct's, or just those that are compared. */
  private def fields(struct: Struct, whole: StructType, shape: Shape, at: String): Value = {
    val (size, all) = (struct.values.size, whole.fieldNames.toVector)
    val isPositional = byPosition || struct.names == positional(size)
    val indices =
      if (size == all.size && (isPositional || struct.names == all))
        shape.members.map(_.indexOf(side))
      else if (size == shape.names.size && (isPositional || struct.names == shape.names))
        0 until size
      else if (struct.names.diff(all).isEmpty && shape.names.distinct == shape.names)
        shape.names.map(struct.names.indexOf(_))
      else Vector(-1)
    if (indices.contains(-1)) refuse(struct, shape, at)
    val values = shape.members.zip(indices).map { case (member, index) =>
      fit(
        struct.values(index),
        member.shape,
        if (at.isEmpty) member.name else s"$at.${member.name}"
      )
    }
    Struct(values, shape.names)
  }

  private def refuse(value: Value, shape: Shape, at: String): Nothing = throw new Misfit(
    s"${Printer.show(value).take(200)} cannot be read as ${Types.describe(shape.typeOf(side))}, the " +
      s"type of ${if (at.isEmpty) "a row" else at}"
  )
}

private object Fit {

  private def leaf(value: Value, dataType: DataType): Option[Value] = {
    val family = Types.family(dataType)
    PartialFunction.condOpt(value) {
      case number: Number if Types.Numbers.contains(family) => fitNumber(number, dataType, family)
      case NaN if Types.Numbers.contains(family)            => NaN
      case Tagged("enum", Struct(name, _, _)) if family == "string" => name.head
      case Tagged("enum", name) if family == "string"               => name
      case _ if Rules.familiesOf(value).contains(family)            => value
    }
  }

  private def fitNumber(number: Number, dataType: DataType, family: String): Value = {
    val isSingle = family == "float"
    // A literal such as 0.1 means its digits, in whichever type it is written.
    def written: Exact = number match {
      case Floating(value, wasSingle) => Printer.digits(value, wasSingle)
      case _                          => number.exact
    }
    (number, dataType) match {
      case (Floating(value, _), _) if value.isInfinite   => Floating(value, isSingle)
      case (Floating(value, _), _) if family == "double" => Floating(value, isSingle = false)
      case _ if Types.Floats.contains(family) =>
        val near = Printer.nearest(number.exact, isSingle)
        def isWrittenSo =
          !number.isInstanceOf[Whole] && Printer.digits(near, isSingle).compareTo(written) == 0
        val isSame =
          !near.isInfinite && (new Exact(near).compareTo(number.exact) == 0 || isWrittenSo)
        if (isSame) floating(near, isSingle) else number
      case (_, decimal: DecimalType) =>
        Decimal(Try(written.setScale(decimal.scale)).getOrElse(written))
      case _ => Try[Value](Whole(BigInt(number.exact.toBigIntegerExact))).getOrElse(number)
    }
  }
}
