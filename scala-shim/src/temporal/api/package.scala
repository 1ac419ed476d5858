package sparkdtc

import sparkdtc.internal.temporal.{Coverage, Monitor, Site, Syntax}

/** Properties of streams, in a temporal logic whose operators have timeouts. A timeout counts
  * batches, the present one included.
  */
package object temporal {

  /** `predicate` holds of the present letter. Reports call it `name`. Python's name for this, `now`,
    * is taken by `org.apache.spark.sql.functions`, and so is `not`: write `!formula`.
    */
  def holds[L](name: String)(predicate: L => Finding): Formula[L] = Syntax.Now(name, predicate)

  /** The formula that `make` gives for the present letter, read from that letter on. */
  def bind[L](name: String)(make: L => Formula[L]): Formula[L] =
    Syntax.Bind[L](name, letter => Seq(make(letter)), None)

  /** `make(value)` holds for each of the present letter's `values`, read from that letter on. */
  def forEach[L, V](name: String)(values: L => Iterable[V])(make: V => Formula[L]): Formula[L] =
    Syntax.Bind[L](name, values(_).toVector.map(make), Some(Site.ofCaller()))

  def constant(value: Boolean): Formula[Any] = Syntax.Constant(value)

  def next[L](formula: Formula[L]): Formula[L] = Syntax.Next(formula)

  /** `formula` holds at one of the next `timeout` letters. */
  def eventually[L](formula: Formula[L], timeout: Int): Formula[L] =
    Syntax.Timed(None, formula, timeout, isDual = false)

  /** `formula` holds at each of the next `timeout` letters. */
  def always[L](formula: Formula[L], timeout: Int): Formula[L] =
    Syntax.Timed(None, formula, timeout, isDual = true)

  /** `goal` holds at one of the next `timeout` letters, and `meanwhile` at each before it. */
  def until[L](meanwhile: Formula[L], goal: Formula[L], timeout: Int): Formula[L] =
    Syntax.Timed(Some(meanwhile), goal, timeout, isDual = false)

  /** `kept` holds at each of the next `timeout` letters, or up to and at one where `releaser` does. */
  def release[L](releaser: Formula[L], kept: Formula[L], timeout: Int): Formula[L] =
    Syntax.Timed(Some(releaser), kept, timeout, isDual = true)

  /** The verdict, or `None` if the letters end too soon. It reads no more of them than it needs. */
  def evaluate[L](formula: Formula[L], letters: Iterable[L]): Option[Boolean] = {
    val monitor = new Monitor(formula, new Coverage)
    val rest = letters.iterator
    while (monitor.verdict.isEmpty && rest.hasNext) monitor.step(rest.next())
    monitor.verdict
  }
}
