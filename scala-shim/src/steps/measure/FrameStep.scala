package org.apache.spark.sql.dtc.steps

import com.fasterxml.jackson.databind.node.ObjectNode
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{EqualNullSafe, Literal, Not}
import org.apache.spark.sql.catalyst.plans.logical._

import sparkdtc.internal.Json

/** Measures one call on DataFrames.
  *
  * @param calledAtMs
  *   an input that is newer than this may not be what the job read
  */
private final class FrameStep(change: Change, kit: Kit, calledAtMs: Long) {
  import FrameStep._
  import kit.{estimates, frames, hazards, privacy, shown}

  private val options = kit.pass.options

  /** What can be said without the rows. */
  def outline(step: Step): Step = step.copy(
    kind = change.kind,
    detail = optional(change.detail(privacy)),
    hints = CallHints.of(change, privacy) ++ step.hints,
    facts = Seq(
      "columnsIn" -> change.before.head.output.size,
      "columnsOut" -> change.after.output.size
    ) ++ step.facts
  )

  def measure(): Step = {
    frames.tidy()
    val inputs = change.before.map(frameOf)
    val output = frameOf(change.after)
    val known = (output +: inputs).flatMap(_.toOption)
    val designs = known.flatMap(_.design)
    val amounts =
      change.before.zip(inputs).map { case (plan, in) => in.toOption.map(rowsOf(plan, _)) }
    val rowsIn =
      if (change.kind == "union") amounts.reduce((a, b) => for (x <- a; y <- b) yield x + y)
      else amounts.head
    val varies = Some(()).filter(_ => known.nonEmpty).flatMap { _ =>
      val measured = if (output.isRight) Seq(change.after) else change.before.take(1)
      hazards
        .varies(measured.flatMap(frames.live))
        .orElse(hazards.picksByOrder(change.before.flatMap(frames.live)))
    }
    val notes =
      output.left.toOption.orElse(inputs.flatMap(_.left.toOption).headOption).map(kit.explain) ++
        varies
          .map(why => s"The job's own rows may differ: $why.") ++ designs
          .flatMap(_.caveat)
          .take(1) ++
        change.own.flatMap(Hazards.byOrder).take(1).filter(_ => varies.isEmpty).map { name =>
          s"The job's own values may differ: its $name can depend on the order of rows."
        }
    val basis =
      if (output.isLeft) "unmeasured"
      else if (designs.nonEmpty) "sampled"
      else if (varies.nonEmpty) "rerun"
      else "exact"
    val step = Step(
      change.kind,
      basis,
      Some(notes.mkString(" ")).filter(_.nonEmpty),
      rowsIn = rowsIn,
      rowsOut = output.toOption.map(estimates.rows),
      facts = Seq(
        "inputs" -> Step.inputs(amounts),
        "sample" -> known.find(_.design.nonEmpty).map(aboutSample)
      )
    )
    val both = for (in <- inputs.head; out <- output) yield withRows(step, in, out)
    outline(both.fold(_ => step, identity))
  }

  private def rowsOf(plan: LogicalPlan, frame: Frame): Amount =
    Option(kit.reported.get(plan)).getOrElse(estimates.rows(frame))

  private def frameOf(plan: LogicalPlan): Either[Throwable, Frame] = Unmeasured.guard {
    frames.live(plan).filter(_.children.isEmpty).foreach(hazards.requireUnchanged(_, calledAtMs))
    frames.of(plan)
  }

  private def withRows(step: Step, in: Frame, out: Frame): Step = {
    // The very rows that `out` was computed from.
    val source = out.input
      .filter(_ => change.removesRows)
      .orElse(
        optional(out.design.map(_ => frames.drawn(change.before.head))).filter(out.hasUnitsOf)
      )
      .getOrElse(in)
    val isPaired = source.design.map(_.unit) == out.design.map(_.unit)
    val share = Some(1 - out.profile.rows.toDouble / source.profile.rows)
      .filter(_ => change.removesRows && isPaired && source.profile.rows > 0)
    val rowsIn = rowsOf(change.before.head, in)
    val rowsOut =
      consistent(rowsIn, estimates.rows(out), share.orElse(Some(0.0).filter(_ => keepsRows)))
    kit.reported.put(change.after, rowsOut)
    val rules = new RowHints(change, in, out, kit)
    val hints = share.toSeq.flatMap {
      CountHints.removal(change.kind, rowsIn, _, out.design.nonEmpty, options)
    } ++ rules.all()
    val tables = Seq(shown.table("Before", source.columns, source.profile.head)) ++
      Seq(shown.table("After", out.columns, out.profile.head)) ++
      Seq(optional(removed(source, out, share.exists(_ > 0)))) ++
      rules.examples.map { case (title, rows) =>
        shown.table(title, rows.columns, rows.profile.head)
      }
    step.copy(
      rowsOut = Some(rowsOut),
      hints = hints,
      facts = step.facts ++ Seq(
        "removedInterval" -> share.flatMap(_ => removedRange(source, out, rowsIn, rowsOut)).map {
          case (low, high) => Seq(low, high).map(Step.rounded)
        },
        "nulls" -> Some(change.kind).filter(Set("dropna", "fillna")).map(_ => nulls(in, out)),
        "columns" -> Some(change.added.take(MostColumns).flatMap(shown.column(out, _)))
          .filter(_.nonEmpty),
        "tables" -> Some(tables.flatten).filter(_.nonEmpty)
      )
    )
  }

  private def keepsRows: Boolean =
    Set("select", "withColumn", "cast", "drop", "fillna", "sort")(change.kind)

  /** Two samples can put more rows after a step than before it. The share within one cannot. */
  private def consistent(in: Amount, out: Amount, share: Option[Double]): Amount =
    share.filter(_ => out.range.nonEmpty).fold(out) {
      case _ if keepsRows => in
      case removed =>
        val high =
          if (in.range.isEmpty) math.max(out.low, math.min(out.high, in.value)) else out.high
        val value = math.round(in.value * (1 - removed))
        Amount(math.max(out.low, math.min(high, value)), Some((out.low, high)))
    }

  /** A key that was not drawn may have any number of duplicates, so only the totals bound them. */
  private def removedRange(
      source: Frame,
      out: Frame,
      in: Amount,
      kept: Amount
  ): Option[(Double, Double)] =
    out.design.flatMap { design =>
      if (!design.drawn.isInfinite && out.input.isEmpty) estimates.removedShare(source, out)
      else
        Some(
          (
            math.max(0, 1 - kept.high.toDouble / in.low),
            math.max(0, 1 - kept.low.toDouble / in.high)
          )
        )
    }

  private def removed(source: Frame, out: Frame, anyRows: Boolean): Option[ObjectNode] =
    if (!options.samples) None
    else if (change.kind == "drop") {
      val places = change.dropped.flatMap(source.indexOf)
      val rows = source.profile.head.map { row =>
        InternalRow.fromSeq(
          places.map(at => if (row.isNullAt(at)) null else row.get(at, source.columns(at).dataType))
        )
      }
      shown.table("Dropped", change.dropped, rows.filter(_ => places.nonEmpty))
    } else if (!anyRows) None
    else
      change.node[Deduplicate] match {
        case Some(distinct) =>
          shown.table("Removed", source.columns, duplicates(distinct, source, out))
        case None =>
          change.node[Filter].flatMap { filter =>
            val others =
              frames.of(Filter(Not(EqualNullSafe(filter.condition, Literal(true))), filter.child))
            shown.table("Removed", others.columns, others.profile.head)
          }
      }

  private def duplicates(distinct: Deduplicate, source: Frame, out: Frame): Seq[InternalRow] =
    Local.keyOf(distinct.keys, source.columns).filter(_ => source.profile.isWhole) match {
      case Some(key) =>
        val seen = new java.util.HashSet[Local.Key]
        source.profile.held.filterNot(row => seen.add(key(row)))
      case None =>
        val extra = Except(source.plan, out.plan, isAll = true)
        kit.pass
          .measure(Limit(Literal(Profile.ShownRows), extra), source.columns, None)
          .profile
          .head
    }

  private def nulls(in: Frame, out: Frame): Seq[ObjectNode] =
    in.columns.indices.filter(in.profile.nulls(_) > 0).sortBy(-in.profile.nulls(_)).map { at =>
      val (before, after) = (estimates.nulls(in, at), estimates.nulls(out, at))
      Json.obj(
        "column" -> privacy.name(in.columns(at)),
        "before" -> before.value,
        "after" -> after.value,
        "beforeInterval" -> before.interval,
        "afterInterval" -> after.interval
      )
    }

  private def aboutSample(frame: Frame): ObjectNode = Json.obj(
    "method" -> frame.design.map(_.method),
    "rows" -> frame.profile.rows,
    "confidence" -> options.confidence,
    "margin" -> options.margin,
    "seed" -> options.seed,
    "saved" -> frame.design.flatMap(_.saved)
  )
}

private object FrameStep {
  private val MostColumns = 12

  /** For what the step's counts stand without. */
  private def optional[T](part: => Option[T]): Option[T] = Unmeasured.guard(part).toOption.flatten
}
