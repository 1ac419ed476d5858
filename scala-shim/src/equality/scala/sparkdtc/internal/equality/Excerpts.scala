package sparkdtc.internal.equality

/** Prints values that are shown together, so that unequal ones never look alike. */
private object Excerpts {

  def of(values: Seq[Value], limit: Int): Value => String = {
    val distinct = scala.collection.immutable.TreeSet(values: _*).toVector
    val whole = unless(distinct.map(Printer.show(_)), i => Printer.show(distinct(i), typed = true))
    val sorted = whole.distinct.sorted(Utf8.order)
    val points = sorted.map(_.codePoints.toArray)
    // A text shares its longest beginning with a neighbour in sorted order.
    val shared = 0 +: points.zip(points.drop(1)).map { case (a, b) =>
      a.iterator.zip(b.iterator).takeWhile { case (x, y) => x == y }.size
    } :+ 0
    val cut = sorted.indices
      .map(i => sorted(i) -> excerpt(points(i), shared(i).max(shared(i + 1)), limit))
      .toMap
    scala.collection.immutable.TreeMap(distinct.zip(unless(whole.map(cut), whole)): _*)
  }

  /** Puts the longer form in the place of texts that are alike. */
  private def unless(texts: IndexedSeq[String], longer: Int => String): IndexedSeq[String] = {
    val alike = texts.diff(texts.distinct).toSet
    texts.indices.map(index => if (alike(texts(index))) longer(index) else texts(index))
  }

  private def excerpt(points: Array[Int], differsAt: Int, limit: Int): String = {
    def part(from: Int, count: Int) = {
      val taken = points.slice(from, from + count)
      new String(taken, 0, taken.length) + (if (from + count < points.length) "..." else "")
    }
    if (limit == 0 || points.length <= limit) part(0, points.length)
    else if (differsAt < limit * 3 / 4) part(0, limit)
    else part(0, limit / 4) + part(differsAt - limit / 4, limit - limit / 4)
  }
}
