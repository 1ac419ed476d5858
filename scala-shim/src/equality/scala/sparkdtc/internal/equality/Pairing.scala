package sparkdtc.internal.equality

import java.util.BitSet

import scala.collection.mutable

import sparkdtc.internal.equality.Matching.Coordinate

/** Pairs as many values as can be paired, where each stands for a number of copies.
  *
  * Matching within a tolerance is not transitive, so neither sorting nor taking the first fit is
  * enough: this is a maximum flow. A greedy pass, in the order of one loosened number, does nearly
  * all of it. Each value that is left then searches for a chain of pairs that can shift to make room.
  * What a failed search has seen can never lead to room, so later searches skip it.
  */
private final class Pairing private (
    actual: IndexedSeq[(Value, Long)],
    expected: IndexedSeq[(Value, Long)],
    windows: IndexedSeq[Range],
    rules: Rules
) {
  private val unexpected = actual.map(_._2).toArray
  private val missing = expected.map(_._2).toArray
  private val partners = Array.fill(expected.size)(mutable.LinkedHashMap.empty[Int, Long])
  private val seen = new BitSet
  private var allowance = Pairing.BaseAllowance + 50L * (actual.size + expected.size)

  private def run(): (Seq[(Value, Long)], Seq[(Value, Long)]) = {
    val full = new BitSet
    for (a <- actual.indices) {
      val open = candidates(a, full)
      while (unexpected(a) > 0 && open.hasNext) {
        val e = open.next()
        shift(List((a, e)))
        if (missing(e) == 0) full.set(e)
      }
    }
    if (full.cardinality < expected.size)
      for (a <- actual.indices) while (unexpected(a) > 0 && search(a)) {}
    (
      actual.map(_._1).zip(unexpected).filter(_._2 > 0),
      expected.map(_._1).zip(missing).filter(_._2 > 0)
    )
  }

  private def candidates(a: Int, skipped: BitSet): Iterator[Int] = Iterator
    .iterate(skipped.nextClearBit(windows(a).start))(e => skipped.nextClearBit(e + 1))
    .takeWhile(_ < windows(a).end)
    .filter { e =>
      allowance -= 1
      if (allowance < 0) throw new TooCostly
      Matching.matches(actual(a)._1, expected(e)._1, rules)
    }

  private def search(start: Int): Boolean = {
    val chains = mutable.Map(start -> List.empty[(Int, Int)])
    val (queue, visited) = (mutable.Queue(start), mutable.Buffer.empty[Int])
    var isFound = false
    while (!isFound && queue.nonEmpty) {
      val a = queue.dequeue()
      val open = candidates(a, seen)
      while (!isFound && open.hasNext) {
        val e = open.next()
        val chain = (a, e) :: chains(a)
        seen.set(e)
        visited += e
        isFound = missing(e) > 0
        if (isFound) shift(chain.reverse)
        else
          for (other <- partners(e).keys.toList if !chains.contains(other)) {
            chains(other) = chain
            queue.enqueue(other)
          }
      }
    }
    if (isFound) visited.foreach(e => seen.clear(e))
    isFound
  }

  /** Makes the chain's pairs. Each actual value but the first leaves the expected one before it. */
  private def shift(chain: List[(Int, Int)]): Unit = {
    val undone = chain.tail.map(_._1).zip(chain.map(_._2))
    val (first, last) = (chain.head._1, chain.last._2)
    val amount =
      (unexpected(first) :: missing(last) :: undone.map { case (a, e) => partners(e)(a) }).min
    for ((a, e) <- chain) partners(e)(a) = partners(e).getOrElse(a, 0L) + amount
    for ((a, e) <- undone)
      if (partners(e)(a) == amount) partners(e) -= a else partners(e)(a) -= amount
    unexpected(first) -= amount
    missing(last) -= amount
  }
}

private object Pairing {
  private type Counted = IndexedSeq[(Value, Long)]

  private val BaseAllowance = 2000000L
  private val MostAxes = 8
  val MostValues = 500000

  def isPerfect(actual: IndexedSeq[Value], expected: IndexedSeq[Value], rules: Rules): Boolean = {
    val groups = mutable.TreeMap.empty[Value, (Tally, Tally)]
    def group(value: Value) =
      groups.getOrElseUpdate(Matching.skeleton(value, rules), (new Tally, new Tally))
    actual.foreach(value => group(value)._1.add(value, 1))
    expected.foreach(value => group(value)._2.add(value, 1))
    groups.values.forall { case (ours, theirs) =>
      val (unexpected, missing) = leftOver(ours.counted, theirs.counted, rules)
      unexpected.isEmpty && missing.isEmpty
    }
  }

  /** The unexpected and the missing among sorted values that have the same skeleton. */
  def leftOver(
      actual: Counted,
      expected: Counted,
      rules: Rules
  ): (Seq[(Value, Long)], Seq[(Value, Long)]) =
    if (actual.isEmpty || expected.isEmpty) (actual, expected)
    else if (actual.size + expected.size > MostValues) throw new TooCostly
    else {
      def axes(values: Counted) =
        values.map(one => Matching.coordinates(one._1, rules).take(MostAxes).toVector)
      val (ours, theirs) = (axes(actual), axes(expected))
      val narrowed = ours.head.indices.map { axis =>
        val left = actual.zip(ours.map(_(axis))).sortWith(_._2.at < _._2.at)
        val right = expected.zip(theirs.map(_(axis).at)).sortWith(_._2 < _._2)
        val places = right.map(_._2).toArray
        (left.map(_._1), right.map(_._1), left.map(one => window(one._2, places)))
      }
      val (left, right, windows) =
        if (narrowed.isEmpty) (actual, expected, actual.map(_ => expected.indices))
        else narrowed.minBy(_._3.map(_.size.toLong).sum)
      new Pairing(left, right, windows, rules).run()
    }

  /** The places that may be within tolerance, with room for rounding. */
  private def window(of: Coordinate, places: Array[Double]): Range = {
    val size = math.abs(of.at)
    val reach =
      if (of.relTol > 0.5) Double.PositiveInfinity
      else (of.absTol + of.relTol * size) / (1 - of.relTol) * 1.000001 + size * 1e-15
    def countWhile(holds: Double => Boolean): Int = {
      var (low, high) = (0, places.length)
      while (low < high) {
        val middle = (low + high) >>> 1
        if (holds(places(middle))) low = middle + 1 else high = middle
      }
      low
    }
    countWhile(_ < of.at - reach) until countWhile(_ <= of.at + reach)
  }
}

/** A multiset of values. */
private final class Tally {
  private val counts = mutable.TreeMap.empty[Value, Long]

  def add(value: Value, count: Long): Unit = counts(value) = counts.getOrElse(value, 0L) + count

  def counted: IndexedSeq[(Value, Long)] = counts.toVector
}
