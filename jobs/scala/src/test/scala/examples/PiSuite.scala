package examples

import java.util.SplittableRandom

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc._

class PiSuite extends AnyFunSuite with SparkSuite {

  test("200 million darts come close to pi") {
    val estimate = Pi.estimate(Pi.shares(sc, seed = 1).dtCheckpoint(name = "pi"))
    // Five standard errors.
    assert(math.abs(estimate - math.Pi) < 0.0006)
  }

  test("a seed decides where every dart lands") {
    val expected = (0 until Pi.Rounds).map { round =>
      val throws = new SplittableRandom(7000L + round).doubles(2000).toArray.map(_ * 2 - 1)
      throws.grouped(2).count(dart => math.hypot(dart(0), dart(1)) <= 1) / 1000.0
    }
    val shares = Pi.shares(sc, seed = 7, dartsPerRound = 1000).dtCheckpoint(name = "few-darts")
    assert(shares.collect().toSeq == expected)
  }
}
