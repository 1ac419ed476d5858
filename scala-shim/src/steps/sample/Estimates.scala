package org.apache.spark.sql.dtc.steps

import org.apache.commons.math3.distribution.BetaDistribution

/** Turns a sample's counts into estimates. Rows of one unit may all be alike, as in a sorted file,
  * so every variance is taken between units and never between rows.
  */
private final class Estimates(options: Options) {
  def rows(frame: Frame): Amount = total(frame, frame.columns.size, frame.profile.rows)

  def nulls(frame: Frame, column: Int): Amount = total(frame, column, frame.profile.nulls(column))

  /** For a text alone: what some of the frame's rows stand for, with no interval worked out. */
  def scaled(frame: Frame, count: Long): String =
    frame.design.fold(Amount(count).text)(one =>
      "about " + Amount(math.round(one.weight * count)).text
    )

  /** The interval of the share of `before` that is missing from `after`, which has the same units.
    * It is Clopper and Pearson's, on as many independent rows as would vary this much (Korn and
    * Graubard), and never on more than there are units.
    */
  def removedShare(before: Frame, after: Frame): Option[(Double, Double)] =
    Some(before.profile.rows.toDouble).filter(_ > 0).map { all =>
      val share = 1 - after.profile.rows / all
      val squares = before.profile.units.iterator.map { case (unit, counts) =>
        val removed = counts.last - after.profile.units.get(unit).fold(0L)(_.last)
        math.pow(removed - share * counts.last, 2)
      }.sum
      val independent = if (squares > 0) share * (1 - share) * all * all / squares else all
      val n = math.min(before.profile.units.size.toDouble, independent)
      val (hits, tail) = (share * n, (1 - options.confidence) / 2)
      def beta(a: Double, b: Double, p: Double) =
        new BetaDistribution(null, a, b, 1e-7).inverseCumulativeProbability(p)
      (
        if (share <= 0) 0.0 else beta(hits, n - hits + 1, tail),
        if (share >= 1) 1.0 else beta(hits + 1, n - hits, 1 - tail)
      )
    }

  /** A gamma interval (Fay and Feuer). Each end allows for one more unit of the largest size, which
    * keeps it true for what is so rare that the sample has little or none of it.
    */
  private def total(frame: Frame, at: Int, seen: Long): Amount = frame.design.fold(Amount(seen)) {
    design =>
      val counts = frame.profile.units.valuesIterator.map(_(at).toDouble).toVector
      val weight = design.weight
      val spread = math.max(0, counts.map(y => y * y).sum - seen.toDouble * seen / design.drawn)
      val largest = weight * counts.foldLeft(design.most)(math.max)
      val variance = weight * (weight - 1) * spread + largest * largest
      val low = gamma(weight * seen - largest, variance, -options.z)
      val high = gamma(weight * seen + largest, variance, options.z)
      Amount(math.round(weight * seen), Some((math.max(seen, low.toLong), math.ceil(high).toLong)))
  }

  /** Wilson and Hilferty's form of the quantile. */
  private def gamma(mean: Double, variance: Double, z: Double): Double =
    if (mean <= 0) 0
    else {
      val ninth = variance / (9 * mean * mean)
      mean * math.pow(math.max(0, 1 - ninth + z * math.sqrt(ninth)), 3)
    }
}
