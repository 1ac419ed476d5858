package sparkdtc.internal

/** The time since it was made. */
final class Stopwatch {
  private val started = System.nanoTime()

  def exactMs: Double = (System.nanoTime() - started) / 1e6

  def ms: Long = exactMs.toLong
}
