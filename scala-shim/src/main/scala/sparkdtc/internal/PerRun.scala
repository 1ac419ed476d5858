package sparkdtc.internal

import java.util.concurrent.ConcurrentLinkedQueue

/** What is true of one command only, although a warm driver's JVM serves many. */
object PerRun {
  private val resets = new ConcurrentLinkedQueue[() => Unit]

  /** Gives `state`, and has it reset after each run. */
  def apply[T](state: T)(reset: T => Unit): T = {
    resets.add(() => reset(state))
    state
  }

  def end(): Unit = resets.forEach(reset => reset())
}
