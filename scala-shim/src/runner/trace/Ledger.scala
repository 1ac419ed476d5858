package org.apache.spark.sql.dtc.runner

import java.util.concurrent.ConcurrentHashMap

import scala.collection.mutable

/** All that one run has used, on any thread. Each use bears the time of a clock that ticks whenever a
  * test or an initialiser starts, so that spans may nest and overlap, and a repeated use costs one
  * comparison.
  *
  * Numbers go on from `first`, so that the probes in an earlier run's classes hit nothing.
  */
private[runner] final class Ledger(first: Int) {
  private val MostStarts = 200

  /** These tell what a test did, not what it needs. */
  private val Deeds = Set(Use.Changed, Use.Written, Use.Scribbled, Use.Content)

  @volatile var clock: Int = 1

  /** When the running test, or the time between two tests, began. */
  @volatile var turnAt: Int = 1

  @volatile private var probed = new Array[Use](1024)
  private var count = 0
  private val numbers = mutable.Map.empty[Use, Int]
  private val named = new ConcurrentHashMap[String, Use]
  private val all = mutable.ArrayBuffer.empty[Use]

  def next: Int = synchronized(first + count)

  /** Null for a number of another run. */
  def apply(number: Int): Use = if (number < first) null else probed(number - first)

  def numberOf(use: Use): Int = synchronized {
    if (!numbers.contains(use)) {
      val table = if (count < probed.length) probed else java.util.Arrays.copyOf(probed, count * 2)
      table(count) = use
      probed = table
      numbers(use) = next
      count += 1
    }
    numbers(use)
  }

  def find(kind: String, name: String): Option[Use] = Option(named.get(s"$kind $name"))

  def use(kind: String, name: String): Use = get(s"$kind $name", new Use(kind, name))(_ => Nil)

  def spot(name: String): Spot = get(s"spot $name", new Spot(name))(s => Seq(s.change, s.data))

  def once(name: String): Once = get(s"once $name", new Once(name))(one => Seq(one.overflow))

  def stamp(use: Use): Unit = use.at = clock

  def stamp(kind: String, name: String): Unit = stamp(use(kind, name))

  def tick(): Int = synchronized {
    clock += 1
    clock
  }

  def begin(once: Once): Unit = if (once.overflow.at < turnAt) synchronized {
    if (once.startedAt < turnAt) {
      once.startedAt = tick()
      once.starts = 0
    }
    once.starts += 1
    if (once.starts > MostStarts) stamp(once.overflow)
  }

  def end(once: Once): Unit = if (once.overflow.at < turnAt) synchronized {
    val used = since(once.startedAt)
    used.foreach(_.isShared = true)
    val handedOn = withBrought(used).filter(isHandedOn)
    once.brings ++= handedOn
    // The files of a lazy fixture owe nothing to the test that happened to come first.
    for (file <- used if file.kind == Use.Scribbled) {
      file.feeds.foreach(_.brings ++= handedOn)
      file.at = 0
    }
  }

  /** What was used from `start` on, with all that it brings. Call it once, as the turn ends. */
  def settle(start: Int, isSetUp: Boolean): Set[Use] = synchronized {
    val stamped = since(start)
    if (isSetUp) stamped.foreach(_.isShared = true)
    // The fields of objects that only tests make are a test's own.
    val own = stamped.filterNot { use =>
      use.kind != Use.Code && use.origin.exists(made => made.at >= start && !made.isShared)
    }
    if (own.exists(_.kind == Use.Changed))
      own.filter(_.name.startsWith(Use.Instance)).foreach(_.isShared = true)
    val used = withBrought(own)
    val handedOn = used.filter(isHandedOn)
    own.flatMap(_.feeds).foreach(_.brings ++= handedOn)
    lazy val spared = sparedBySpark(own)
    own.foreach {
      case spot: Spot if spot.data.at >= start => spot.brings ++= spared
      case _                                   => ()
    }
    used
  }

  /** What a shared Dataset or RDD may not do again: call the set-up's functions, and list files. */
  private def sparedBySpark(used: Seq[Use]): Seq[Use] = {
    val hasRdd = find(Use.Inner, Values.Rdd).exists(used.contains)
    used.flatMap { one =>
      if (one.kind == Use.Code && one.origin.exists(_.isShared))
        Some(use(Use.Code, Use.Function + one.name.drop(Use.Method.length)))
      else Some(one).filter(_ => hasRdd && Set(Use.Path, Use.Listed, Use.Unseen)(one.kind))
    }
  }

  private def isHandedOn(use: Use): Boolean = !Deeds(use.kind)

  private def since(start: Int): Seq[Use] = all.iterator.filter(_.at >= start).toVector

  private def withBrought(roots: Seq[Use]): Set[Use] = {
    val found = mutable.Set.empty[Use]
    var pending = roots.toList
    while (pending.nonEmpty) {
      val use = pending.head
      pending = if (found.add(use)) use.brings.toList ::: pending.tail else pending.tail
    }
    found.toSet
  }

  private def get[A <: Use](key: String, fresh: => A)(parts: A => Seq[Use]): A = {
    val known = named.get(key)
    if (known != null) known.asInstanceOf[A]
    else {
      val (made, others) = { val one = fresh; (one, parts(one)) }
      synchronized {
        if (named.putIfAbsent(key, made) == null) all ++= made +: others
        named.get(key).asInstanceOf[A]
      }
    }
  }
}
