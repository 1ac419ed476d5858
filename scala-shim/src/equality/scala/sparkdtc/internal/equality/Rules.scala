package sparkdtc.internal.equality

import scala.collection.mutable

import sparkdtc.{ColumnRule, EqualityOptions}
import sparkdtc.internal.equality.Value._

/** All that comparing rows needs to know. Without a shape, each value tells its own type. */
private final case class Criteria(options: EqualityOptions, paths: Paths, shape: Option[Shape]) {

  /** Whether identical rows are sure to match. */
  def isReflexive: Boolean = options.nanEqual &&
    (options.perColumn.values ++ options.perType.values).forall(_.compare.isEmpty)

  /** Rules remember what they looked up, so each thread takes its own. */
  def newRules(): Rules = new Rules(this, Nil, shape, None, isExact = false, Rules.Column)
}

/** What holds at one place in a row.
  *
  * @param own
  *   the rule of the nearest column around this place that has one
  * @param isExact
  *   within a key of a row or of a map
  */
private final class Rules(
    criteria: Criteria,
    path: List[String],
    val shape: Option[Shape],
    own: Option[ColumnRule],
    isExact: Boolean,
    place: Rules.Place
) {
  import Rules._
  import criteria.{options, paths}

  private val fields = mutable.Map.empty[String, Rules]
  private lazy val members = shape.map(_.members.map(m => named(m.name, Some(m.shape))))
  private val byTypes = mutable.Map.empty[Seq[String], ColumnRule]

  private val declared = shape.map { known =>
    val types = Seq(known.actual, known.expected)
    (types.map(Types.describe) ++ types.map(Types.family)).distinct
  }
  private lazy val declaredRule = declared.map(lookUp)

  val nanEqual: Boolean = options.nanEqual

  /** Whether numbers of different kinds can be equal here. */
  val widens: Boolean = options.types == "widen" && shape.forall(s => s.actual != s.expected)

  val isUnordered: Boolean = place == InSet ||
    !isExact && (options.unorderedArrays || place != InArray && paths.unordered(path))

  def field(index: Int, name: String): Rules =
    members.fold(fields.getOrElseUpdate(name, named(name, None)))(_(index))

  lazy val element: Rules = part(0, isExact, InArray)
  lazy val mapKey: Rules = part(0, exact = true, InArray)
  lazy val mapValue: Rules = part(1, isExact, if (place == Column) InMap else place)
  private lazy val ofVariant = new Rules(criteria, path, None, own, isExact, InArray)
  private lazy val ofSet = new Rules(criteria, path, None, own, isExact, InSet)
  private lazy val ofOpaque = new Rules(criteria, path, None, None, isExact = true, InArray)

  def inside(tag: String): Rules =
    if (tag == Tagged.Variant) ofVariant else if (tag == Tagged.Set) ofSet else ofOpaque

  def between(actual: Value, expected: Value): ColumnRule =
    declaredRule.getOrElse(forTypes((familiesOf(actual) ++ familiesOf(expected)).distinct))

  /** The rules under which this value may come to be compared, whatever it is paired with. */
  def around(value: Value): Seq[ColumnRule] = value match {
    case _: Number if widens && shape.isEmpty => Types.Numbers.map(name => forTypes(Seq(name)))
    case _                                    => between(value, value) :: Nil
  }

  private def forTypes(names: Seq[String]) = byTypes.getOrElseUpdate(names, lookUp(names))

  private def lookUp(names: Seq[String]): ColumnRule = {
    val perType = options.perType.map { case (name, rule) => (Options.typeName(name), rule) }
    def general =
      if (!names.exists(Types.Floats.contains)) ColumnRule(timeTol = options.timeTol)
      else ColumnRule(options.absTol, options.relTol)
    if (isExact) ColumnRule()
    else own.orElse(names.flatMap(perType.get).headOption).getOrElse(general)
  }

  private def named(name: String, known: Option[Shape]): Rules = {
    val below = path :+ name
    val rule = paths.rules.get(below).orElse(own)
    new Rules(criteria, below, known, rule, isExact || paths.keys.contains(below), Column)
  }

  private def part(index: Int, exact: Boolean, within: Place): Rules =
    new Rules(criteria, path, shape.map(_.members(index).shape), own, exact, within)
}

private object Rules {

  /** A path passes through arrays and maps, and names only the outermost array that it meets. */
  sealed trait Place
  case object Column extends Place
  case object InMap extends Place
  case object InArray extends Place
  case object InSet extends Place

  private val TimeFamilies =
    Vector("date", "timestamp", "timestamp_ntz", "time", "interval", "interval")

  def familiesOf(value: Value): Seq[String] = value match {
    case _: Whole              => Types.Integers
    case _: Decimal            => Seq("decimal")
    case Floating(_, isSingle) => Seq(if (isSingle) "float" else "double")
    case NaN                   => Seq("double")
    case _: Text               => Seq("string")
    case _: Binary             => Seq("binary")
    case _: Bool               => Seq("boolean")
    case Time(kind, _)         => Seq(TimeFamilies(kind))
    case Tagged(tag, _)        => Seq(tag)
    case _                     => Nil
  }
}
