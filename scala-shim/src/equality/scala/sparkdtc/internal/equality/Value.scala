package sparkdtc.internal.equality

import java.math.{BigDecimal => Exact}

import scala.util.hashing.MurmurHash3.{bytesHash, finalizeHash, mix, stringHash}

/** Anything that Spark or an RDD can hold, without loss. Compare values with `Value.order`. */
private[sparkdtc] sealed abstract class Value(val rank: Int) extends Product with Serializable

private[sparkdtc] object Value {
  case object Null extends Value(0)
  final case class Bool(value: Boolean) extends Value(1)

  sealed abstract class Number(val kind: Int) extends Value(2) {
    def isFinite: Boolean = true
    def exact: Exact
  }
  final case class Whole(value: BigInt) extends Number(0) {
    def exact: Exact = new Exact(value.bigInteger)
  }
  final case class Decimal(exact: Exact) extends Number(1)

  /** Never NaN or -0.0: see [[floating]]. */
  final case class Floating(value: Double, isSingle: Boolean)
      extends Number(if (isSingle) 2 else 3) {
    override def isFinite: Boolean = !value.isInfinite
    def exact: Exact = new Exact(value)
  }
  case object NaN extends Value(3)

  /** A byte that is not UTF-8 stands in it as a lone surrogate: see [[Utf8]]. */
  final case class Text(value: String) extends Value(4)
  final case class Binary(value: Array[Byte]) extends Value(5)
  final case class Time(kind: Int, amount: BigInt) extends Value(6)
  final case class Items(values: IndexedSeq[Value]) extends Value(7)

  /** In the order of their keys: see [[entries]]. */
  final case class Entries(pairs: IndexedSeq[(Value, Value)]) extends Value(8)

  /** `label` is the class of an RDD's object. */
  final case class Struct(values: IndexedSeq[Value], names: IndexedSeq[String], label: String = "")
      extends Value(9)

  /** A variant, a set, or a value that is known by an exact text. */
  final case class Tagged(tag: String, value: Value) extends Value(10)

  /** Dates count days, `Months` months, and the rest nanoseconds. */
  object Time {
    val Date = 0
    val Instant = 1
    val WallClock = 2
    val OfDay = 3
    val Span = 4
    val Months = 5

    def ofMicros(kind: Int, micros: Long): Time = Time(kind, BigInt(micros) * 1000)
  }

  object Tagged {
    val Variant = "variant"
    val Set = "set"

    /** An error only once it is compared, since its column may be ignored. */
    val Unreadable = "unreadable"
  }

  /** Adding zero turns -0.0 into 0.0. */
  def floating(value: Double, isSingle: Boolean = false): Value =
    if (value.isNaN) NaN else Floating(value + 0.0, isSingle)

  def entries(pairs: IndexedSeq[(Value, Value)]): Entries =
    Entries(pairs.sorted(Ordering.Tuple2(order, order)))

  def positional(count: Int): IndexedSeq[String] = (1 to count).map("_" + _)

  def tuple(values: IndexedSeq[Value]): Struct = Struct(values, positional(values.size))

  /** A total order, the same as Python's, in which only identical values tie. */
  implicit object order extends Ordering[Value] {
    def compare(left: Value, right: Value): Int = (left, right) match {
      case (a: Number, b: Number)   => orElse(byValue(a, b), a.kind - b.kind)
      case (Text(a), Text(b))       => Utf8.order.compare(a, b)
      case (Bool(a), Bool(b))       => a.compare(b)
      case (Binary(a), Binary(b))   => inTurn(a.length, b.length)(i => (a(i) & 255) - (b(i) & 255))
      case (a: Time, b: Time)       => orElse(a.kind - b.kind, a.amount.compare(b.amount))
      case (Items(a), Items(b))     => all(a, b, this)
      case (Entries(a), Entries(b)) => all(a, b, Ordering.Tuple2(this, this))
      case (a: Struct, b: Struct) =>
        def names = if (a.names eq b.names) 0 else all(a.names, b.names, Utf8.order)
        orElse(all(a.values, b.values, this), orElse(names, a.label.compare(b.label)))
      case (a: Tagged, b: Tagged) => orElse(a.tag.compare(b.tag), compare(a.value, b.value))
      case _                      => left.rank - right.rank
    }

    private def all[T](a: IndexedSeq[T], b: IndexedSeq[T], by: Ordering[T]): Int =
      inTurn(a.size, b.size)(i => by.compare(a(i), b(i)))

    private def inTurn(left: Int, right: Int)(at: Int => Int): Int = {
      var (index, result) = (0, 0)
      while (result == 0 && index < left && index < right) {
        result = at(index)
        index += 1
      }
      orElse(result, left - right)
    }

    private def orElse(first: Int, second: => Int): Int = if (first != 0) first else second
  }

  def byValue(left: Number, right: Number): Int = (left, right) match {
    case (Whole(a), Whole(b))            => a.compare(b)
    case (a: Floating, b: Floating)      => java.lang.Double.compare(a.value, b.value)
    case (a: Floating, _) if !a.isFinite => if (a.value > 0) 1 else -1
    case (_, b: Floating) if !b.isFinite => if (b.value > 0) -1 else 1
    case _                               => left.exact.compareTo(right.exact)
  }

  /** The same in every JVM for identical values. It only routes rows, and decides nothing. */
  def hash(value: Value): Int = {
    def all(values: Iterator[Value]) = values.foldLeft(value.rank)((h, one) => mix(h, hash(one)))
    def ofLong(bits: Long) = mix(mix(0, (bits >>> 32).toInt), bits.toInt)
    val mixed = value match {
      case Whole(number)       => ofLong(number.toLong)
      case Floating(number, _) => ofLong(java.lang.Double.doubleToLongBits(number))
      case Decimal(exact)      => exact.stripTrailingZeros.hashCode
      case Text(text)          => stringHash(text)
      case Binary(bytes)       => bytesHash(bytes)
      case Time(_, amount)     => ofLong(amount.toLong)
      case Bool(truth)         => truth.hashCode
      case Items(values)       => all(values.iterator)
      case Entries(pairs)      => all(pairs.iterator.flatMap { case (k, v) => Iterator(k, v) })
      case struct: Struct      => all(struct.values.iterator)
      case Tagged(_, inner)    => hash(inner)
      case Null | NaN          => value.rank
    }
    finalizeHash(mixed, 0)
  }
}
