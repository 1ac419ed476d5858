package org.apache.spark.sql.dtc.runner

/** Something that a test can depend on. Its kind is its field in a `uses` event. */
private[runner] class Use(val kind: String, val name: String) {

  /** The ledger's clock when it was last used. */
  var at: Int = 0

  /** What went into it, and so counts for whoever uses it. */
  var brings: Set[Use] = Set.empty

  /** What is to bring all that a test used, if the test used this. */
  var feeds: Option[Use] = None

  /** Whether it was used to make something that outlasts a test. */
  var isShared: Boolean = false

  /** For a field, the making of its object. For a lambda, the method that makes it. */
  var origin: Option[Use] = None
}

/** State that one test can leave for another. To use it is to read it. */
private[runner] final class Spot(name: String) extends Use(Use.Touched, name) {
  val change: Use = new Use(Use.Changed, name)
  change.feeds = Some(this)

  /** The Dataset or RDD in it. Spark remembers its work, and a later test is spared that. */
  val data: Use = new Use(Use.Inner, name)

  var isFinal: Boolean = false

  /** How often its value was looked into since the clock stood at `lookedAt`. */
  var looks: Int = 0
  var lookedAt: Int = 0
}

/** What a static initialiser or a lazy val computes once for all tests. */
private[runner] final class Once(name: String) extends Use(Use.Inner, name) {
  var startedAt: Int = 0
  var starts: Int = 0

  /** Stands in when there are too many to follow one by one. */
  val overflow: Use = new Use(Use.Inner, name)
  overflow.feeds = Some(this)
}

private[runner] object Use {
  val Code: String = "code"

  /** A file that was read, or anything that was looked for. */
  val Path: String = "path"
  val Tree: String = "files"
  val Listed: String = "listed"
  val Written: String = "written"
  val Variable: String = "variables"
  val Touched: String = "touches"
  val Changed: String = "changes"
  val Doubt: String = "doubt"
  val Unseen: String = "unseen"

  // In no event.
  val Inner: String = "inner"

  /** A temporary file that was written. */
  val Scribbled: String = "scribbled"

  /** What a file holds that this run wrote. */
  val Content: String = "content"

  // The kinds of code; see `harness/features/run/quick/jvm/units.ts`.
  val Method: String = "m:"
  val Function: String = "r:"
  val Instance: String = "o:"
}
