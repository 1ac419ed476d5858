package org.apache.spark.sql.dtc.steps

/** The hints that counts alone give, for DataFrames and RDDs alike. */
private object CountHints {
  private val FewestForSkew = 1000

  /** @param isSampled whether "none" and "all" are said of a sample only */
  def removal(
      kind: String,
      in: Amount,
      share: Double,
      isSampled: Boolean,
      options: Options
  ): Seq[Hint] = {
    val of = if (isSampled) " of the sample" else ""
    // Keeping few rows is what a filter is for.
    val level = if (kind == "filter") "info" else "warning"
    if (in.value == 0) Nil
    else if (share <= 0) Seq(Hint.info("removes-none", s"It removes no row$of."))
    else if (share >= 1)
      Seq(Hint("removes-all", if (isSampled) level else "warning", s"It removes every row$of."))
    else if (share > options.threshold) {
      val amount = (if (isSampled) "about " else "") + Step.percent(share)
      val limit = Step.percent(options.threshold)
      Seq(Hint("removes-most", level, s"It removes $amount of the rows, which is over $limit."))
    } else Nil
  }

  /** The share of the largest of some groups, if it is half of all and far above the others. */
  def skew(sizes: Seq[Long], fewestGroups: Int): Option[Double] =
    Some(sizes.sum)
      .filter(_ >= FewestForSkew && sizes.size >= fewestGroups)
      .map(sizes.max.toDouble / _)
      .filter(share => share >= 0.5 && share * sizes.size >= 3)
}
