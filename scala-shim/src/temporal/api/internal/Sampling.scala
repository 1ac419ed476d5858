package sparkdtc.internal.temporal

import java.util.SplittableRandom

import scala.util.Try

import org.scalacheck.Gen
import org.scalacheck.rng.Seed

/** Draws from a ScalaCheck generator.
  *
  * A `Gen` hides its choices, and `Shrink` knows nothing of it and may leave its range. So the simpler
  * values to try are other samples: the shortest in print, of a fixed pool. A number below `PoolSize`
  * is a rank in that pool, and any other is a seed.
  */
private[sparkdtc] object Sampling {
  private val PoolSize = 500
  private val MostPools = 200
  private val LargestSize = 100
  private val Retries = 1000

  def draw[A](gen: Gen[A], choices: Choices): A =
    choices.choose(_.nextLong(PoolSize.toLong, Long.MaxValue)) { number =>
      lazy val pool = poolOf(gen, choices)
      if (number < PoolSize && pool.nonEmpty) {
        val rank = number.toInt.min(pool.size - 1)
        (pool(rank)._2, Choice.pick(rank.toLong))
      } else {
        val value = sample(gen, number)
        val simpler = () => {
          val own = rankOf(value)
          pool.count(one => Ordering[(Int, String)].lt(one._1, own)).toLong
        }
        (value, Choice.Pick(number, simpler))
      }
    }

  private def attempt[A](gen: Gen[A], size: Int, seed: Long): Option[A] =
    gen(Gen.Parameters.default.withSize(size), Seed(seed))

  private def sample[A](gen: Gen[A], seed: Long): A = {
    val random = new SplittableRandom(seed)
    val found = Iterator
      .fill(Retries)(attempt(gen, 1 + random.nextInt(LargestSize), random.nextLong()))
      .collectFirst { case Some(value) => value }
    Wrong.unless(found.isDefined, s"A Gen gave no value in $Retries tries. Loosen its filter.")
    found.get
  }

  private def rankOf(value: Any): (Int, String) = {
    val text = Table.show(value)
    (text.length, text)
  }

  private def poolOf[A](gen: Gen[A], choices: Choices): Vector[((Int, String), A)] = {
    // A flatMap may make a new Gen for every record.
    if (choices.pools.size > MostPools) choices.pools.clear()
    val fill = () =>
      (0 until PoolSize)
        .flatMap(at => Try(attempt(gen, (at * at / 2500).min(LargestSize), at.toLong)).toOption)
        .flatten
        .map(value => rankOf(value) -> value)
        .toMap
        .toVector
        .sortBy(_._1)
    choices.pools.computeIfAbsent(gen, _ => fill()).asInstanceOf[Vector[((Int, String), A)]]
  }
}
