package sparkdtc.internal.equality

import java.math.{BigDecimal => Exact}
import java.util.Locale

import sparkdtc.ColumnRule
import sparkdtc.internal.equality.Value._

/** Whether two values match, and what can be told of that from one value alone. */
private object Matching {

  /** A loosened number or timestamp, and the most that its tolerance may be. */
  final case class Coordinate(at: Double, absTol: Double, relTol: Double)

  /** A place where two values do not match. */
  final case class Change(path: String, actual: Value, expected: Value)

  private val Loose = Tagged("loose", Null)
  private val Blanks =
    "[\\t-\\r \\x85\\xa0\\x{1680}\\x{2000}-\\x{200a}\\x{2028}\\x{2029}\\x{202f}" +
      "\\x{205f}\\x{3000}]"
  private val BlankRuns = s"$Blanks+".r
  private val BlankEnds = s"\\A$Blanks+|(?<!$Blanks)$Blanks+\\z".r

  def matches(actual: Value, expected: Value, rules: Rules): Boolean =
    if ((actual eq Null) || (expected eq Null)) actual.rank == expected.rank
    else {
      val rule = rules.between(actual, expected)
      rule.compare.fold(byContent(actual, expected, rule, rules)) { isEqual =>
        val shape = rules.shape
        isEqual(Natives.of(actual, shape, Side.Actual), Natives.of(expected, shape, Side.Expected))
      }
    }

  private def byContent(actual: Value, expected: Value, rule: ColumnRule, rules: Rules): Boolean =
    (actual, expected) match {
      case (a: Number, e: Number) =>
        val mayMeet = a.kind == e.kind || rules.widens || rules.shape.nonEmpty
        mayMeet && (byValue(a, e) == 0 || isNear(a, e, rule))
      case (NaN, NaN)         => rules.nanEqual
      case (Text(a), Text(e)) => fold(a, rule) == fold(e, rule)
      case (a: Time, e: Time) if isTimestamp(a) =>
        a.kind == e.kind && (a.amount - e.amount).abs <= rule.timeTol.toNanos
      case (Items(a), Items(e)) if a.size == e.size =>
        if (rules.isUnordered) Pairing.isPerfect(a, e, rules.element)
        else a.indices.forall(i => matches(a(i), e(i), rules.element))
      case (a: Entries, e: Entries) =>
        haveSameKeys(a, e, rules) &&
        a.pairs.indices.forall(i => matches(a.pairs(i)._2, e.pairs(i)._2, rules.mapValue))
      case (a: Struct, e: Struct) =>
        haveSameFields(a, e) &&
        a.values.indices.forall(i => matches(a.values(i), e.values(i), rules.field(i, a.names(i))))
      case (a: Tagged, e: Tagged) =>
        a.tag == e.tag && matches(a.value, e.value, rules.inside(a.tag))
      case _ => order.equiv(actual, expected)
    }

  /** The innermost places that do not match. */
  def changes(actual: Value, expected: Value, rules: Rules, path: String): Iterator[Change] =
    if (matches(actual, expected, rules)) Iterator.empty
    else
      (actual, expected) match {
        case _ if rules.between(actual, expected).compare.nonEmpty =>
          Iterator(Change(path, actual, expected))
        case (a: Struct, e: Struct) if haveSameFields(a, e) =>
          a.values.indices.iterator.flatMap { i =>
            val below = (if (path.isEmpty) "" else s"$path.") + Printer.name(a.names(i))
            changes(a.values(i), e.values(i), rules.field(i, a.names(i)), below)
          }
        case (Items(a), Items(e)) if a.size == e.size && !rules.isUnordered =>
          a.indices.iterator.flatMap(i => changes(a(i), e(i), rules.element, s"$path[$i]"))
        case (a: Entries, e: Entries) if haveSameKeys(a, e, rules) =>
          a.pairs.iterator.zip(e.pairs.iterator).flatMap { case ((key, ours), (_, theirs)) =>
            changes(ours, theirs, rules.mapValue, s"$path[${Printer.show(key)}]")
          }
        case _ => Iterator(Change(path, actual, expected))
      }

  def haveSameFields(a: Struct, e: Struct): Boolean =
    ((a.names eq e.names) || a.names == e.names) && a.label == e.label

  /** What is left of a value without all that is loosened. Values that match have the same. */
  def skeleton(value: Value, rules: Rules): Value = value match {
    case Null                                   => Null
    case _ if coordinate(value, rules).nonEmpty => Loose
    case number: Number if rules.widens =>
      if (number.isFinite) Decimal(number.exact)
      else Floating(approximate(number), isSingle = false)
    case Text(text) => Text(fold(text, rules.between(value, value)))
    case Items(values) =>
      val items = values.map(skeleton(_, rules.element))
      Items(if (rules.isUnordered) items.sorted else items)
    case Entries(pairs) =>
      Entries(pairs.map { case (k, v) => (skeleton(k, rules.mapKey), skeleton(v, rules.mapValue)) })
    case struct: Struct     => struct.copy(values = eachField(struct, rules)(skeleton))
    case Tagged(tag, inner) => Tagged(tag, skeleton(inner, rules.inside(tag)))
    case _                  => value
  }

  /** They line up among values that have the same skeleton. */
  def coordinates(value: Value, rules: Rules): Iterator[Coordinate] =
    coordinate(value, rules).map(Iterator(_)).getOrElse {
      value match {
        case Items(values) if !rules.isUnordered =>
          values.iterator.flatMap(coordinates(_, rules.element))
        case Entries(pairs) => pairs.iterator.flatMap(pair => coordinates(pair._2, rules.mapValue))
        case struct: Struct => eachField(struct, rules)(coordinates).iterator.flatMap(identity)
        case Tagged(tag, inner) => coordinates(inner, rules.inside(tag))
        case _                  => Iterator.empty
      }
    }

  private def coordinate(value: Value, rules: Rules): Option[Coordinate] = {
    val around = rules.around(value)
    value match {
      case Null                                   => None
      case _ if around.exists(_.compare.nonEmpty) => Some(Coordinate(0, Double.PositiveInfinity, 0))
      case number: Number if number.isFinite && around.exists(r => r.absTol > 0 || r.relTol > 0) =>
        def most(of: ColumnRule => Double) = around.map(of).reduce(math.max(_, _))
        val at = math.max(-Double.MaxValue, math.min(Double.MaxValue, approximate(number)))
        Some(Coordinate(at, most(_.absTol), most(_.relTol)))
      case time: Time if isTimestamp(time) && around.head.timeTol.length > 0 =>
        Some(Coordinate(time.amount.toDouble, around.head.timeTol.toNanos.toDouble, 0))
      case _ => None
    }
  }

  /** Floats use float arithmetic, as a user's own check would, unless it overflows. */
  private def isNear(actual: Number, expected: Number, rule: ColumnRule): Boolean =
    (rule.absTol > 0 || rule.relTol > 0) && actual.isFinite && expected.isFinite && {
      (actual, expected) match {
        case (Floating(a, _), Floating(e, _)) if !(a - e).isInfinite =>
          math.abs(a - e) <= rule.absTol + rule.relTol * math.abs(e)
        case _ =>
          val relative: Exact = Printer.digits(rule.relTol).multiply(expected.exact.abs)
          val gap = actual.exact.subtract(expected.exact).abs
          gap.compareTo(Printer.digits(rule.absTol).add(relative)) <= 0
      }
    }

  private def fold(text: String, rule: ColumnRule): String = {
    val spaced = if (rule.foldWhitespace) BlankRuns.replaceAllIn(text, " ") else text
    val trimmed =
      if (rule.trim || rule.foldWhitespace) BlankEnds.replaceAllIn(spaced, "") else spaced
    if (rule.ignoreCase) trimmed.toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT) else trimmed
  }

  private def haveSameKeys(a: Entries, e: Entries, rules: Rules): Boolean =
    a.pairs.corresponds(e.pairs)((ours, theirs) => matches(ours._1, theirs._1, rules.mapKey))

  private def eachField[T](struct: Struct, rules: Rules)(of: (Value, Rules) => T): IndexedSeq[T] =
    Vector.tabulate(struct.values.size)(i => of(struct.values(i), rules.field(i, struct.names(i))))

  private def isTimestamp(time: Time): Boolean =
    time.kind == Time.Instant || time.kind == Time.WallClock

  private def approximate(number: Number): Double = number match {
    case Floating(value, _) => value
    case _                  => Printer.nearest(number.exact, isSingle = false)
  }
}
