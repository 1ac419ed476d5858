package org.apache.spark.sql.dtc.runner

/** What the project's woven classes call. A probe that has fired since the last tick does no more. */
object Probes {
  private val MostLooks = 16
  private val SparkThreads =
    ("Executor task|task-result|dag-scheduler|dispatcher-|spark-listener|" +
      "(broadcast|shuffle)-exchange|(Result)?QueryStage|subquery|dynamicpruning").r

  @volatile private[runner] var ledger = new Ledger(0)
  @volatile private[runner] var project = new ProjectClasses(Nil)

  /** The ids of the running test's thread, and of the first thread made after the test started. */
  @volatile private[runner] var threads = (0L, 0L)

  private[runner] val Background = "background"

  /** The project's code ran on a thread that may be at work for another test. */
  private[runner] val Stray = "stray"

  private[runner] def isProject(name: String): Boolean = project.has(name.replace('.', '/'))

  def entered(number: Int): Unit = {
    val books = ledger
    val use = books(number)
    if (use != null && use.at != books.clock) {
      books.stamp(use)
      val thread = Thread.currentThread
      if (thread.getId != threads._1 && SparkThreads.findPrefixOf(thread.getName).isEmpty) {
        val work = books.use(Use.Inner, Background)
        work.feeds = Some(books.use(Use.Inner, Values.Pending))
        books.stamp(work)
        if (thread.getId < threads._2) books.stamp(Use.Inner, Stray)
      }
    }
  }

  def used(number: Int): Unit = {
    val books = ledger
    val use = books(number)
    if (use != null && use.at != books.clock) books.stamp(use)
  }

  /** A field was read. What can be changed through the value is taken to be changed. */
  def held(value: AnyRef, number: Int): Unit = {
    val books = ledger
    val spot = books(number).asInstanceOf[Spot]
    if (spot != null && (spot.lookedAt != books.clock || spot.looks < MostLooks)) {
      spot.looks = if (spot.lookedAt == books.clock) spot.looks + 1 else 1
      spot.lookedAt = books.clock
      val natures = if (value == null) Set.empty[String] else Values.of(value) - Values.Fixed
      if (!spot.isFinal || natures.nonEmpty) books.stamp(spot)
      natures.foreach { nature =>
        books.stamp(Use.Inner, nature)
        books.stamp(
          if (nature == Values.Dataset || nature == Values.Rdd) spot.data else spot.change
        )
      }
    }
  }

  def computing(number: Int): Unit = {
    val books = ledger
    if (books(number) != null) books.begin(books(number).asInstanceOf[Once])
  }

  def computed(number: Int): Unit = {
    val books = ledger
    if (books(number) != null) books.end(books(number).asInstanceOf[Once])
  }

  def variable(name: AnyRef): Unit = ledger.stamp(Use.Variable, String.valueOf(name))

  /** A call that `Calls.meaning` knows, with its first argument. */
  def calling(argument: AnyRef, meaning: String): Unit = Calls.note(ledger, meaning, argument)
}
