package sparkdtc.internal.temporal

import java.util.{IdentityHashMap, SplittableRandom}

/** What a generator chose. Any tree at all can be replayed, and gives a value that the generator
  * could have made: a choice that is missing or out of place counts as the simplest.
  */
private[sparkdtc] sealed trait Choice {
  def isSimplest: Boolean

  def numbers: Iterator[Long]
}

private[sparkdtc] object Choice {

  /** Each number below `simpler()` gives a simpler value. */
  final case class Pick(number: Long, simpler: () => Long) extends Choice {
    def isSimplest: Boolean = number == 0

    def numbers: Iterator[Long] = Iterator(number)
  }

  /** With `fewest`, a list whose parts may be removed. With `isTime`, its parts are instants. */
  final case class Group(parts: Vector[Choice], fewest: Option[Int] = None, isTime: Boolean = false)
      extends Choice {
    lazy val isSimplest: Boolean = fewest.forall(_ == parts.size) && parts.forall(_.isSimplest)

    def numbers: Iterator[Long] =
      fewest.map(parts.size.toLong - _).iterator ++ parts.iterator.flatMap(_.numbers)
  }

  val Simplest: Group = Group(Vector.empty)

  def pick(number: Long): Pick = Pick(number, () => number)
}

/** Makes choices at random, or replays a plan, and records them either way. */
private[sparkdtc] final class Choices private (
    random: Option[SplittableRandom],
    private var plan: Iterator[Choice],
    val pools: IdentityHashMap[AnyRef, AnyRef]
) {
  import Choice._

  private var made = Vector.empty[Choice]
  private var unplanned = 0L

  /** The batch that is being made, from 0. */
  var instant: Int = 0

  def recorded: Group = Group(made)

  /** `read` gives the value of any number, with the choice to record for it. */
  def choose[A](fresh: SplittableRandom => Long)(read: Long => (A, Pick)): A = {
    val planned = nextPlanned().collect { case Pick(number, _) => number }
    val (value, choice) = read(random.fold(planned.getOrElse(unplanned))(fresh))
    made :+= choice
    value
  }

  def upTo(most: Long, fresh: SplittableRandom => Long): Long =
    choose(fresh)(number => (number.min(most), pick(number.min(most))))

  def upTo(most: Long): Long =
    upTo(most, one => if (most == Long.MaxValue) one.nextLong() >>> 1 else one.nextLong(most + 1))

  def weighted(weights: Seq[Double]): Int = {
    val sums = weights.scanLeft(0.0)(_ + _).tail
    val fresh = (one: SplittableRandom) => {
      val point = one.nextDouble() * sums.last
      sums.count(_ <= point).toLong
    }
    upTo(weights.size - 1L, fresh).toInt
  }

  def group[A](body: => A): A = nested(Group(_))(_ => body)

  def list[A](fewest: Int, most: Int, isTime: Boolean)(element: Int => A): Vector[A] =
    nested(Group(_, Some(fewest), isTime)) { planned =>
      val size = random.fold(planned.max(fewest).min(most))(fewest + _.nextInt(most - fewest + 1))
      Vector.tabulate(size)(at => group(element(at)))
    }

  /** Draws until `body` gives a value. Many a filter refuses the simplest value, so a replay goes on
    * with the next simplest ones.
    */
  def retrying[A](body: => Option[A]): A = {
    val (rest, unplannedBefore) = (plan, unplanned)
    val tries = Iterator.range(1, if (random.isDefined) Choices.Retries else Choices.ReplayRetries)
    val values = tries.map { refused =>
      group(body).orElse {
        made = made.init
        plan = Iterator.empty
        unplanned = refused.toLong
        None
      }
    }
    val found = values.collectFirst { case Some(value) => value }
    plan = rest
    unplanned = unplannedBefore
    Wrong.unless(found.isDefined, s"A filter refused ${Choices.Retries} values. Loosen it.")
    found.get
  }

  def later[A](instants: Int)(body: => A): A = {
    instant += instants
    try body
    finally instant -= instants
  }

  private def nextPlanned(): Option[Choice] = if (plan.hasNext) Some(plan.next()) else None

  private def nested[A](record: Vector[Choice] => Group)(body: Int => A): A = {
    val parts = nextPlanned().collect { case group: Group => group.parts }.getOrElse(Vector.empty)
    val (outerPlan, outerMade) = (plan, made)
    plan = parts.iterator
    made = Vector.empty
    val value = body(parts.size)
    plan = outerPlan
    made = outerMade :+ record(made)
    value
  }
}

private[sparkdtc] object Choices {
  private val Retries = 1000
  private val ReplayRetries = 20

  def random(seed: Long): Choices =
    new Choices(Some(new SplittableRandom(seed)), Iterator.empty, new IdentityHashMap)

  def replay(plan: Choice.Group, pools: IdentityHashMap[AnyRef, AnyRef]): Choices =
    new Choices(None, plan.parts.iterator, pools)
}
