package org.apache.spark.sql.dtc.steps

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.csv.CSVOptions
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.aggregate.Count
import org.apache.spark.sql.catalyst.plans._
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.types.StringType

/** Carries a sample through a plan.
  *
  * That is sound only while each output row comes from one unit, and that unit gives all the rows
  * that it would give in the whole input. So rows pass filters and projections as they are, meet
  * the whole of a join's other side, and are drawn anew by key before they are grouped. For any
  * other operator the answer is None: it is run in full, and its result is sampled.
  */
private final class Sampler(frames: Frames, saver: Saver) {
  import Sampler._

  private val pass = frames.pass
  private val options = pass.options

  def of(plan: LogicalPlan): Option[Frame] = plan match {
    case _: LeafNode =>
      // Files whose lines turn out not to be rows are read through instead.
      LineFiles.of(pass, plan).flatMap(files => attempt(files.blocks())).map(saver.save(plan, _))
    case _ if !isSteady(plan) => None
    case _ if isByRow(plan) =>
      Some(frames.drawn(plan.children.head)).filter(_.design.nonEmpty).map(carried(plan, _))
    case join: Join            => joined(join)
    case distinct: Deduplicate => byKey(plan, distinct.keys, distinct.child)
    case grouped: Aggregate if grouped.groupingExpressions.nonEmpty =>
      val keys = grouped.groupingExpressions.map(_.transformUp { case Alias(key, _) => key })
      byKey(plan, keys, grouped.child)
    case _ => None
  }

  /** A simple random sample of a frame that was counted in full. */
  def thin(plan: LogicalPlan, frame: Frame): Frame = {
    val all = frame.profile.rows
    if (frame.design.nonEmpty || all <= 2L * options.draws) frame
    else {
      val types = frame.columns.map(_.dataType)
      val rows = frame.profile.draw(2 * options.draws).zipWithIndex.map { case (row, unit) =>
        InternalRow.fromSeq(row.toSeq(types) :+ unit.toLong)
      }
      if (rows.isEmpty) throw new Unmeasured("Its rows are too large to keep a sample of.")
      val design = Design("rows", all.toDouble / rows.size, rows.size.toDouble, 1)
      val held = LocalRelation(frame.columns :+ design.unit, rows)
      saver.save(plan, pass.measure(held, frame.columns, Some(design)))
    }
  }

  private def carried(node: LogicalPlan, child: Frame): Frame = {
    val design = child.design.get
    def measured(plan: LogicalPlan, by: Design = design): Frame =
      pass.measure(Project(node.output :+ design.unit, plan), node.output, Some(by))
    node match {
      case Project(list, _) => measured(Project(list :+ design.unit, child.plan))
      case grouped: Aggregate =>
        measured(
          grouped.copy(
            groupingExpressions = grouped.groupingExpressions :+ design.unit,
            aggregateExpressions = grouped.aggregateExpressions :+ design.unit,
            child = child.plan
          )
        )
      case _: Generate =>
        measured(node.withNewChildren(Seq(child.plan)), design.copy(caveat = Some(Explodes)))
      case _: Filter | _: Sort | _: Deduplicate => measured(node.withNewChildren(Seq(child.plan)))
      case _                                    => child.copy(input = None)
    }
  }

  /** Each drawn row meets every row of the other side that has its key. */
  private def joined(join: Join): Option[Frame] = {
    val isLeft = join.joinType match {
      case _: InnerLike => Some(frames.bytes(join.left) >= frames.bytes(join.right))
      case LeftOuter | LeftSemi | LeftAnti => Some(true)
      case RightOuter                      => Some(false)
      case _                               => None
    }
    def side(left: Boolean): LogicalPlan = if (left) join.left else join.right
    def isSampled(left: Boolean): Boolean = frames.drawn(side(left)).design.nonEmpty
    val mayTurn = join.joinType.isInstanceOf[InnerLike]
    isLeft.flatMap(left => (left +: Seq(!left).filter(_ => mayTurn)).find(isSampled)).map { left =>
      val (mine, other) = (frames.drawn(side(left)), frames.whole(side(!left)))
      val partners =
        if (LeftExistence.unapply(join.joinType).nonEmpty) 1L
        else
          Local.joinKeys(join).fold(other.profile.rows) { keys =>
            mostPerKey(other, if (left) keys._2 else keys._1)
          }
      val design = mine.design.get
      val sides = if (left) Seq(mine.plan, other.plan) else Seq(other.plan, mine.plan)
      pass.measure(
        Project(join.output :+ design.unit, join.withNewChildren(sides)),
        join.output,
        Some(design.copy(method = "join", most = design.most * math.max(1L, partners)))
      )
    }
  }

  private def mostPerKey(frame: Frame, keys: Seq[Expression]): Long =
    Local.keyOf(keys, frame.columns).filter(_ => frame.profile.isWhole) match {
      case Some(key) =>
        val groups = frame.profile.held.groupBy(key).filter(!_._1.contains(null))
        groups.values.foldLeft(0L)((most, rows) => math.max(most, rows.size.toLong))
      case None =>
        val present = Filter(keys.map(IsNotNull(_): Expression).reduce(And(_, _)), frame.plan)
        val size = Alias(Count(Literal(1)).toAggregateExpression(), "size")()
        val sizes = Aggregate(keys, Seq(size), present)
        math.max(0, pass.measure(sizes, sizes.output, None).profile.moments(0).max).toLong
    }

  /** None where the keys are too few to draw from. */
  private def byKey(node: LogicalPlan, keys: Seq[Expression], child: LogicalPlan): Option[Frame] = {
    val seen = frames.drawn(child)
    for {
      design <- seen.design
      rate = RowsPerDraw * options.draws / (design.weight * math.max(1L, seen.profile.rows))
      key <- Local.keyOf(keys, seen.columns) if rate < 0.5 && areVaried(seen.profile.held.map(key))
      input = sieved(child, keys, seen, rate).getOrElse(scanned(child, keys, rate))
      if input.profile.units.size >= FewestKeys
    } yield carried(node, saver.save(child, input)).copy(input = Some(input))
  }

  private def scanned(child: LogicalPlan, keys: Seq[Expression], rate: Double): Frame = {
    val hash = ShiftRightUnsigned(XxHash64(keys, XXH64.hashLong(options.seed, 0)), Literal(1))
    val unit = Alias(hash, "sampling unit")()
    val taken =
      Filter(LessThan(hash, Literal((rate * Long.MaxValue).toLong)), frames.affordable(child))
    val design = Design("keys", 1 / rate, Double.PositiveInfinity, 1, unit.toAttribute)
    pass.measure(Project(child.output :+ unit, taken), child.output, Some(design))
  }

  /** For a key with a text column that comes straight from a CSV file. */
  private def sieved(
      child: LogicalPlan,
      keys: Seq[Expression],
      seen: Frame,
      rate: Double
  ): Option[Frame] = {
    def isPassed(node: LogicalPlan): Boolean =
      isByRow(node) && isSteady(node) && !node.isInstanceOf[Generate] && !frames.isStored(node)
    val chain = Iterator.iterate(child)(_.children.head).takeWhile(isPassed).toList
    val leaf = chain.lastOption.fold(child)(_.children.head)
    for {
      files <- LineFiles.of(pass, leaf) if files.format == LineFiles.Csv && !frames.isStored(leaf)
      csv = new CSVOptions(files.settings, true, "UTC") if Sieve.fits(csv)
      column <- leaf.output.take(files.relation.dataSchema.size).indices.find { at =>
        val text = leaf.output(at)
        text.dataType == StringType && keys.exists(_.semanticEquals(text)) &&
        seen.indexOf(text).exists { index =>
          val values = seen.profile.held.map(row => Option(row.getUTF8String(index)))
          areVaried(values.map(value => Sieve.classOf(value.map(_.toString).orNull)))
        }
      }
      sizes = new Sieve.Sizes
      design = Design("keys", 1 / rate, Double.PositiveInfinity, 1)
      lines <- attempt {
        pass.sc.register(sizes)
        Some(files.sieved(new Sieve(csv, column, rate, options.seed, sizes), design))
      }
    } yield {
      val bounded = lines.copy(design = Some(design.copy(most = sizes.value.toDouble)))
      chain.foldRight(bounded)(carried)
    }
  }

  private def attempt(draw: => Option[Frame]): Option[Frame] = Unmeasured
    .guard(draw)
    .fold(failure => if (failure.isInstanceOf[Unmeasured]) throw failure else None, identity)
}

private object Sampler {

  /** Keys are drawn each by its own chance, which takes more of them for the same margin. */
  private val RowsPerDraw = 8.0
  private val FewestKeys = 100
  private val Explodes =
    "The interval assumes that no row outside the sample explodes into far more rows than any in it."

  private def areVaried(keys: Seq[Any]): Boolean = keys.toSet.size * 5 >= keys.size

  private def isSteady(node: LogicalPlan): Boolean =
    node.expressions.forall(_.deterministic) && node.subqueries.isEmpty

  private def isByRow(node: LogicalPlan): Boolean = node match {
    case _: Project | _: Filter | _: Generate | _: Sort | _: SubqueryAlias | _: View => true
    case _: RepartitionOperation | _: ResolvedHint | _: CollectMetrics               => true
    case _                                                                           => false
  }
}
