package org.apache.spark.sql.dtc.steps

import java.math.MathContext

import scala.collection.mutable

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans.{Inner, InnerLike, LeftAnti, LeftExistence}
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.types.{DoubleType, FloatType, StringType}

/** The hints that need a look at the rows. A rule that asks for more than the frames before and
  * after builds a plan for it, a probe, which is measured on the same sample as the step.
  */
private final class RowHints(change: Change, in: Frame, out: Frame, kit: Kit) {
  import RowHints._
  import kit.{estimates, frames, privacy}

  /** The rows behind the hints, each with a title. */
  val examples: mutable.Buffer[(String, Frame)] = mutable.Buffer.empty

  /** A rule that fails costs only its own hints. */
  def all(): Seq[Hint] = {
    val rules: Seq[() => Seq[Hint]] = change.kind match {
      case "filter" => Seq(() => wrongCase, () => passingNaN, () => madeNull)
      case "dropna" => Seq(() => emptiestColumn)
      case "fillna" => Seq(() => nullsLeft)
      case "join"   => change.node[Join].toSeq.flatMap(joinRules)
      case "aggregate" =>
        change.node[Aggregate].toSeq.map(one => () => skew(one.groupingExpressions, one.child))
      case "window" =>
        change.node[Window].toSeq.map(one => () => skew(one.partitionSpec, one.child))
      case _ => Seq(() => madeNull, () => change.added.flatMap(outliers))
    }
    rules.flatMap(rule => Unmeasured.guard(rule()).fold(_ => Nil, identity))
  }

  private def probe(title: String, plan: LogicalPlan): Option[Amount] =
    Some(frames.of(plan)).filter(_.profile.rows > 0).map { found =>
      examples += title -> found
      estimates.rows(found)
    }

  private def wrongCase: Seq[Hint] = for {
    filter <- change.node[Filter].toSeq if out.profile.rows == 0
    pair <- filter.condition.flatMap {
      case Equality(value, text @ Literal(_, StringType)) => Seq(value -> text)
      case Equality(text @ Literal(_, StringType), value) => Seq(value -> text)
      case In(value, list) => list.collect { case text @ Literal(_, StringType) => value -> text }
      case _               => Nil
    }
    (value, text) = pair
    if frames.of(Filter(EqualTo(value, text), filter.child)).profile.rows == 0
    alike = EqualTo(Lower(StringTrim(value)), Lower(StringTrim(text)))
    rows <- probe("Differ only in case or blanks", Filter(alike, filter.child))
  } yield Hint.warning(
    "near-match",
    s"No row${out.design.fold("")(_ => " of the sample")} has ${privacy.text(EqualTo(value, text))}, but ignoring case and outer blanks would match ${rows
        .of("row")}."
  )

  private def passingNaN: Seq[Hint] = for {
    filter <- change.node[Filter].toSeq
    column <- largerSides(filter.condition).filter(isFloat).flatMap(_.references).distinct
    if !isHandled(column, filter.condition +: later) { case _: IsNaN => }
    at <- out.indexOf(column) if out.profile.nans(at) > 0
    rows <- probe("Pass with NaN", Filter(And(filter.condition, IsNaN(column)), filter.child))
  } yield Hint.warning(
    "nan-passes",
    s"NaN in ${quoted(column)} lets ${rows.of("row")} through: Spark ranks NaN above every number. Add a test with isnan."
  )

  private lazy val later = kit.following(change.after)

  /** Code that sees to a column a step later has thought of it. */
  private def isHandled(column: Attribute, code: Seq[Expression])(
      handler: PartialFunction[Expression, Unit]
  ): Boolean =
    code.exists(_.exists(one => handler.isDefinedAt(one) && one.references.contains(column)))

  private def madeNull: Seq[Hint] = {
    def hasNulls(alias: Alias) = out.indexOf(alias.toAttribute).exists(out.profile.nulls(_) > 0)
    val places = change.computed.filter(one => hasNulls(one._1)).map { case (alias, node) =>
      (alias.child, privacy.hides(alias), node)
    } ++ change
      .node[Filter]
      .map(filter => (filter.condition, privacy.hides(filter.condition), filter))
    for {
      place <- places
      conversion <- conversions(place._1).distinct
      lost = And(IsNotNull(conversion.children.head), IsNull(conversion))
      rows <- probe("Made null", Filter(lost, place._3.children.head))
      what = if (place._2) conversion.prettyName else privacy.text(conversion)
    } yield Hint.warning("makes-nulls", s"$what turns ${rows.of("value")} into null.")
  }

  private def emptiestColumn: Seq[Hint] = for {
    filter <- change.node[Filter].toSeq
    at <- filter.references.toSeq.flatMap(in.indexOf).sortBy(-in.profile.nulls(_)).take(1)
    share = in.profile.nulls(at).toDouble / in.profile.rows
    if share > frames.pass.options.threshold && !change.call.passed("subset")
  } yield Hint.info(
    "mostly-null",
    s"${quoted(in.columns(at))} is null in ${about(in)}${Step.percent(share)} of the rows. A subset can leave it out."
  )

  private def nullsLeft: Seq[Hint] = {
    val left = out.columns.indices.filter { at =>
      out.profile.nulls(at) > 0 && !isHandled(out.columns(at), later) { case _: Coalesce => }
    }
    val (meant, others) = left.partition { at =>
      !change.call.passed("subset") || change.call.names.exists(
        _.equalsIgnoreCase(out.columns(at).name)
      )
    }
    def listed(columns: Seq[Int]): String = columns
      .take(5)
      .map { at =>
        val column = out.columns(at)
        s"${quoted(column)} (${estimates.nulls(out, at).text}, ${column.dataType.typeName})"
      }
      .mkString(", ") + (if (columns.size > 5) s" and ${columns.size - 5} more" else "")
    Seq(meant).filter(_.nonEmpty).map { columns =>
      Hint.warning(
        "nulls-remain",
        s"Nulls remain in ${listed(columns)}: a value fills only columns of its own type."
      )
    } ++ Seq(others).filter(_.nonEmpty).map { columns =>
      Hint.info("nulls-remain", s"Nulls remain outside the subset, in ${listed(columns)}.")
    }
  }

  /** Values far beyond the quartiles are a note. They are a warning if they also stand apart, with a
    * gap before them that is wider than all the way from the median, as a long tail does not.
    */
  private def outliers(column: Attribute): Seq[Hint] = for {
    at <- out.indexOf(column).toSeq
    moments = out.profile.moments(at) if moments.count >= FewestForOutliers
    kept = Shown.numbers(out, at).toArray if kept.length >= FewestForOutliers
    sorted = { java.util.Arrays.sort(kept); kept }
    (q1, median, q3) = (
      sorted(sorted.length / 4),
      sorted(sorted.length / 2),
      sorted(sorted.length * 3 / 4)
    )
    reach = 3 * (q3 - q1)
    (low, high) = (q1 - reach, q3 + reach) if reach > 0 && (moments.min < low || moments.max > high)
  } yield {
    val all = moments.min +: sorted :+ moments.max
    val standsApart = all.zip(all.tail).exists { case (a, b) =>
      b - a > reach && (a >= q3 && b - a > a - median || b <= q1 && b - a > median - b)
    }
    val values =
      if (privacy.hides(column)) ""
      else
        s": half of them lie from ${short(q1)} to ${short(q3)}, but they run from ${short(moments.min)} to ${short(moments.max)}"
    Hint(
      "outliers",
      if (standsApart) "warning" else "info",
      s"Some values of ${quoted(column)} lie far out$values."
    )
  }

  private def joinRules(join: Join): Seq[() => Seq[Hint]] = {
    val keys = Local.joinKeys(join)
    val sides = Seq(
      Side("left", join.left, join.right, keys.toSeq.flatMap(_._1)),
      Side("right", join.right, join.left, keys.toSeq.flatMap(_._2))
    )
    // What became of the other side's rows cannot be told from a sample of this one.
    val followed =
      sides.filter(side => out.design.isEmpty || frames.drawn(side.plan).hasUnitsOf(out))
    sides.map(side => () => nullKeys(side)) ++
      followed.map(side => () => matches(join, side) ++ skew(side.keys, side.plan))
  }

  private def nullKeys(side: Side): Seq[Hint] = for {
    isNull <- side.keys.map(IsNull(_): Expression).reduceOption(Or(_, _)).toSeq
    frame = frames.of(side.plan)
    if side.keys.exists(!_.isInstanceOf[Attribute]) ||
      isNull.references.toSeq.flatMap(frame.indexOf).exists(frame.profile.nulls(_) > 0)
    rows <- probe(s"Null key on the ${side.name}", Filter(isNull, side.plan))
  } yield Hint.warning(
    "null-keys",
    s"The key is null in ${rows.of("row")} on the ${side.name}, and null matches nothing, not even null."
  )

  private def matches(join: Join, side: Side): Seq[Hint] =
    if (join.condition.isEmpty || LeftExistence.unapply(join.joinType).nonEmpty) Nil
    else {
      val alone = Join(side.plan, side.other, LeftAnti, join.condition, JoinHint.NONE)
      val all = if (out.design.isEmpty) frames.of(side.plan) else frames.drawn(side.plan)
      val unmatched = frames.of(alone)
      val isInner = join.joinType.isInstanceOf[InnerLike]
      val pairs = if (isInner) out else frames.of(join.copy(joinType = Inner))
      val matched = all.profile.rows - unmatched.profile.rows
      val isComparable =
        Seq(unmatched, pairs).forall(one => one.design.map(_.unit) == all.design.map(_.unit))
      // Whatever the data, the left side is the one that a reader follows through the pipeline.
      val level = if (side.name == "left") "warning" else "info"
      val lost = for {
        _ <- Some(()) if isInner && isComparable
        rows <- probe(s"No partner on the ${side.name}", alone)
        share = Step.percent(unmatched.profile.rows.toDouble / all.profile.rows)
      } yield Hint(
        "join-loses",
        level,
        s"It loses ${rows.of("row")} of the ${side.name} side ($share) for want of a partner."
      )
      val multiplied = Some(pairs.profile.rows.toDouble / matched)
        .filter(ratio => isComparable && matched > 0 && ratio > 1 && side.name == "left")
        .map { _ =>
          val (from, to) = (estimates.scaled(all, matched), estimates.rows(pairs))
          Hint.warning(
            "join-multiplies",
            s"Keys repeat on the right, so it multiplies the left side's matching rows from $from to ${to.text}."
          )
        }
      lost.toSeq ++ multiplied
    }

  private def skew(keys: Seq[Expression], input: LogicalPlan): Seq[Hint] = for {
    frame <- Seq(input).filter(_ => keys.nonEmpty).map(frames.of)
    key <- Local.keyOf(keys, frame.columns).toSeq
    groups = frame.profile.held.groupBy(key).values.toVector
    share <- CountHints.skew(groups.map(_.size.toLong), FewestKeysForSkew)
  } yield {
    val row = groups.maxBy(_.size).head
    val values = keys.map { one =>
      val value = BindReferences.bindReference(one, new AttributeSeq(frame.columns)).eval(row)
      privacy.text(one) + (if (privacy.hides(one)) ""
                           else s" = ${kit.shown.text(Literal(value, one.dataType))}")
    }
    val roughly = if (frame.profile.isWhole) about(frame) else "about "
    Hint.warning(
      "skew",
      s"One key (${values.mkString(", ")}) has $roughly${Step.percent(share)} of the rows, so one task may do most of the work."
    )
  }

  private def quoted(column: Attribute): String = s""""${privacy.name(column)}""""
}

private object RowHints {
  private val FewestForOutliers = 8
  private val FewestKeysForSkew = 10
  private val Parses =
    "(Try)?(ParseTo\\w+|To(Number|Binary|UnixTimestamp)|UnixTimestamp)|(Json|Csv)ToStructs".r.pattern

  private final case class Side(
      name: String,
      plan: LogicalPlan,
      other: LogicalPlan,
      keys: Seq[Expression]
  )

  private def about(frame: Frame): String = frame.design.fold("")(_ => "about ")

  private def isFloat(value: Expression): Boolean =
    value.dataType == DoubleType || value.dataType == FloatType

  private def short(value: Double): String =
    new java.math.BigDecimal(value, new MathContext(6)).stripTrailingZeros.toPlainString

  /** The operands that make a comparison hold by being large. */
  private def largerSides(condition: Expression, isNegated: Boolean = false): Seq[Expression] =
    condition match {
      case Not(inner) => largerSides(inner, !isNegated)
      case _: GreaterThan | _: GreaterThanOrEqual =>
        Seq(condition.children(if (isNegated) 1 else 0))
      case _: LessThan | _: LessThanOrEqual => Seq(condition.children(if (isNegated) 0 else 1))
      case _: And | _: Or                   => condition.children.flatMap(largerSides(_, isNegated))
      case _                                => Nil
    }

  /** Not those behind a condition or a default, or tested for null: the code has thought of it. */
  private def conversions(expression: Expression): Seq[Expression] = expression match {
    case _: ConditionalExpression | _: HigherOrderFunction | _: IsNull | _: IsNotNull => Nil
    case cast: Cast if !cast.foldable && mayFail(cast) => cast +: conversions(cast.child)
    case parse if Parses.matcher(parse.getClass.getSimpleName).matches && !parse.foldable =>
      Seq(parse)
    case _: RuntimeReplaceable => Nil
    case other                 => other.children.flatMap(conversions)
  }

  private def mayFail(cast: Cast): Boolean = cast.evalMode == EvalMode.TRY ||
    cast.evalMode == EvalMode.LEGACY && Cast.forceNullable(cast.child.dataType, cast.dataType)
}
