package sparkdtc.internal.code

import java.io.{ByteArrayOutputStream, ObjectOutputStream}
import java.nio.ByteBuffer
import java.security.SecureRandom
import java.time.InstantSource
import java.util.Random
import java.util.concurrent.ThreadLocalRandom

import sparkdtc.internal.compat.Using

/** Tells a captured clock, or a generator that nobody seeded.
  *
  * `java.util.Random` does not record that, but its steps can be undone. People choose small seeds,
  * while the default one fills all 48 bits. A wrong "seeded" costs only a miss, since the state
  * then counts.
  */
private[code] object Generators {
  private val Multiplier = 0x5deece66dL
  private val Inverse = 0xdfe05bcb1365L
  private val Addend = 0xbL
  private val Mask = (1L << 48) - 1

  /** The largest seed recognised before any draw. The bound shrinks with each draw since. */
  private val SeedLimit = 1L << 36

  /** What the value does and how that shows, if it gives other answers in every run. */
  def volatility(value: AnyRef): Option[(String, String)] = {
    def draws(how: String) = Some("draws random numbers without a seed" -> how)
    value match {
      case _: SecureRandom | _: ThreadLocalRandom => draws(s"holds a ${value.getClass.getName}")
      case random: Random if random.getClass == classOf[Random] && !hadSmallSeed(state(random)) =>
        draws("holds a Random with no seed, or with one above 2^36")
      case _: InstantSource if value.getClass.getName.contains("System") =>
        Some("reads the clock" -> "holds the system's Clock")
      case _ => None
    }
  }

  private def hadSmallSeed(now: Long): Boolean = {
    var state = now
    var draws = 1L
    var found = false
    while (!found && draws * draws <= SeedLimit) {
      val seed = (state ^ Multiplier) << 16 >> 16
      found = seed.abs < SeedLimit / (draws * draws)
      state = (state - Addend) * Inverse & Mask
      draws += 1
    }
    found
  }

  /** The serial form ends with the state and one byte that closes the object. */
  private def state(random: Random): Long = {
    val bytes = new ByteArrayOutputStream
    Using.resource(new ObjectOutputStream(bytes))(_.writeObject(random))
    ByteBuffer.wrap(bytes.toByteArray).getLong(bytes.size - 9)
  }
}
