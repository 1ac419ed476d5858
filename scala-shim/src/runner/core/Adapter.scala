package sparkdtc.internal.runner

/** Runs the suites of one test framework. The runner makes it by name, from its `Options`. */
trait Adapter {

  /** Follows the framework's own rules of discovery, and runs none of the target's code. */
  def claims(target: Target): Boolean

  /** Whether it runs only some methods of the class, so that another framework may run others. */
  def shares(target: Target): Boolean = false

  /** Whether it announces a test as that starts, and not at some other time. */
  def isPunctual: Boolean = true

  def run(suite: SuiteRun): Unit

  def close(): Unit = ()
}
