package sparkdtc.internal.temporal

import java.util.IdentityHashMap

import scala.collection.mutable
import scala.util.Try

import org.apache.spark.sql.Row

import sparkdtc.internal.temporal.Choice.{Group, Pick, Simplest}
import sparkdtc.temporal.Generator

/** A stream that broke a property, with the choices that made it. */
private[sparkdtc] final case class Counterexample[A](
    choices: Group,
    stream: Seq[Seq[A]],
    fault: Fault
) {
  val cause: Seq[Seq[A]] = stream.take(fault.batch)

  /** Zeros are free at first, or a null, which takes few choices, would beat a plain value. */
  private lazy val size: Vector[Long] = {
    val numbers = choices.numbers.toVector
    val counts = Vector(cause.size, cause.map(_.size).sum, numbers.count(_ > 0), numbers.size)
    counts.map(_.toLong) ++ numbers
  }

  def isSimplerThan(that: Counterexample[A]): Boolean =
    size.zip(that.size).collectFirst { case (a, b) if a != b => a < b }.contains(true)
}

/** Simplifies the generator's choices and replays them, so that each stream tried obeys it.
  *
  * A try runs Spark, so whole ranges go before their halves, and structure before values. A stream
  * that differs only after the batch that failed needs no try, nor does one that was tried before.
  */
private[sparkdtc] final class Shrinker[A](
    generator: Generator[Seq[Seq[A]]],
    run: Seq[Seq[A]] => Option[Fault],
    budget: Int,
    var best: Counterexample[A]
) {
  private type Path = List[Int]
  private val MostHalvings = 12
  private val NoInstants = Group(Vector.empty, Some(0), isTime = true)

  private val pools = new IdentityHashMap[AnyRef, AnyRef]
  private val known = mutable.HashMap.empty[Any, Option[Fault]]

  var tries: Int = 0

  /** Whether a stream was left untried. */
  var isCutShort: Boolean = false

  def shrink(): Unit = {
    var before = Option.empty[Counterexample[A]]
    while (!isCutShort && !before.exists(_ eq best)) {
      before = Some(best)
      simplify(Nil)
      for (instant <- best.cause.indices.reverse) attempt(without(instant, best.choices))
      // What comes before an until's goal may fail sooner by itself.
      for (path <- where(best.choices, Nil)(_ == NoInstants))
        attempt(edited(path)(_ => Group(Vector(Simplest))))
      where(best.choices, Nil)(one => one.isInstanceOf[Pick] && !one.isSimplest).foreach(lower)
    }
  }

  private def simplify(path: Path): Unit =
    if (at(path).exists(!_.isSimplest) && !attempt(edited(path)(_ => Simplest))) {
      groupAt(path).filter(_.fewest.isDefined).foreach(list => remove(path, 0, list.parts.size))
      groupAt(path).foreach(group => flatten(path, 0, group.parts.size))
    }

  /** A list of instants that gets too short is filled up at its end, so the rest happens sooner. */
  private def remove(path: Path, from: Int, until: Int): Unit = for (list <- groupAt(path)) {
    val spare = if (list.isTime) list.parts.size else list.parts.size - list.fewest.getOrElse(0)
    val rest = list.copy(parts = list.parts.patch(from, Nil, until - from))
    if (spare > 0 && (until - from > spare || !attempt(edited(path)(_ => rest))))
      inHalves(from, until)(remove(path, _, _))
  }

  private def flatten(path: Path, from: Int, until: Int): Unit = for (group <- groupAt(path)) {
    val range = group.parts.slice(from, until)
    val plain = group.copy(parts = group.parts.patch(from, range.map(_ => Simplest), range.size))
    if (until - from == 1) simplify(path :+ from)
    else if (!range.forall(_.isSimplest) && !attempt(edited(path)(_ => plain)))
      inHalves(from, until)(flatten(path, _, _))
  }

  /** The later half first, so that a removal leaves the other's places as they are. */
  private def inHalves(from: Int, until: Int)(visit: (Int, Int) => Unit): Unit =
    if (until - from > 1 && !isCutShort) {
      visit((from + until) / 2, until)
      visit(from, (from + until) / 2)
    }

  /** Climbs by squares to a number that fails too, and then halves the gap below it. */
  private def lower(path: Path): Unit = at(path).foreach {
    case Pick(_, simpler) =>
      def fails(number: Long) = attempt(edited(path)(_ => Choice.pick(number)))
      var (low, high) = (0L, simpler())
      for (number <- Seq(1L, 2L, 4L, 16L, 256L, 1L << 16, 1L << 32) if number < high)
        if (fails(number)) high = number else low = number
      for (_ <- 1 to MostHalvings if high - low > 1) {
        val middle = low + (high - low) / 2
        if (fails(middle)) high = middle else low = middle
      }
    case _ => ()
  }

  /** Takes one instant out of all streams at once, which keeps those of a union or join in step. */
  private def without(instant: Int, group: Group): Group =
    if (group.isTime) group.copy(parts = group.parts.patch(instant, Nil, 1))
    else
      group.copy(parts = group.parts.map {
        case inner: Group => without(instant, inner)
        case pick         => pick
      })

  private def where(choice: Choice, path: Path)(matches: Choice => Boolean): Seq[Path] =
    choice match {
      case _ if matches(choice) => Seq(path)
      case Group(parts, _, _) => parts.indices.flatMap(at => where(parts(at), path :+ at)(matches))
      case _                  => Nil
    }

  private def at(path: Path): Option[Choice] = path.foldLeft(Option[Choice](best.choices)) {
    case (Some(group: Group), index) => group.parts.lift(index)
    case _                           => None
  }

  private def groupAt(path: Path): Option[Group] = at(path).collect { case group: Group => group }

  private def edited(path: Path)(change: Choice => Choice): Group = {
    def edit(choice: Choice, rest: Path): Choice = (choice, rest) match {
      case (_, Nil) => change(choice)
      case (group: Group, index :: deeper) if index < group.parts.size =>
        group.copy(parts = group.parts.updated(index, edit(group.parts(index), deeper)))
      case _ => choice
    }
    edit(best.choices, path).asInstanceOf[Group]
  }

  private def attempt(plan: Group): Boolean = !isCutShort && {
    val choices = Choices.replay(plan, pools)
    val better = for {
      batches <- Try(generator.draw(choices)).toOption
      fault <- faultOf(batches) if fault.kind == best.fault.kind
      found = Counterexample(choices.recorded, batches, fault) if found.isSimplerThan(best)
    } yield found
    better.foreach(best = _)
    better.isDefined
  }

  /** A later failure would not be simpler, so the rest of the stream is not run. */
  private def faultOf(stream: Seq[Seq[A]]): Option[Fault] = {
    val start = stream.take(best.fault.batch)
    val key = keyOf(start)
    if (key == keyOf(best.cause)) Some(best.fault)
    else if (known.contains(key)) known(key)
    else if (tries == budget) { isCutShort = true; None }
    else {
      tries += 1
      known(key) = run(start)
      known(key)
    }
  }

  /** Equality alone takes -0.0 for 0.0, and no NaN or array for its like. */
  private def keyOf(value: Any): Any = value match {
    case _: Double | _: Float => value.toString
    case array: Array[_]      => keyOf(array.iterator.toVector)
    case row: Row             => keyOf(row.toSeq)
    case all: Iterable[_]     => all.toVector.map(keyOf)
    case product: Product     => (product.getClass, keyOf(product.productIterator.toVector))
    case other                => other
  }
}
