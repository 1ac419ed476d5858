package sparkdtc.internal.store

import org.apache.spark.{Partition, SparkContext, TaskContext}
import org.apache.spark.rdd.RDD

import sparkdtc.internal.OwnJobs

/** Whether an entry's parts are as its manifest says. */
private[store] sealed trait PartCheck

private[store] object PartCheck {
  case object Sound extends PartCheck
  final case class Broken(problem: String) extends PartCheck
  final case class Unreadable(reason: String) extends PartCheck

  /** Up to this size, hashing on the driver is quicker than a job. */
  private val DriverBytes = 32L << 20

  def of(sc: SparkContext, stored: StoredParts, listing: Seq[Item]): PartCheck = {
    val bytes = stored.parts.map(_.bytes).sum
    // Only a job can tell whether executors see the folder that the driver sees.
    val mayBeUnshared = stored.backend.isPerMachine && !sc.isLocal && bytes > 0
    StoredParts.listingProblem(stored.parts, listing) match {
      case Some(problem)                                => Broken(problem)
      case None if bytes > DriverBytes || mayBeUnshared => onExecutors(sc, stored)
      case None =>
        val listed = listing.map(item => item.name -> item).toMap
        stored.backend
          .mapLazily(stored.parts)(part => here(stored, part, part.file.flatMap(listed.get)))
          .find(_ != Sound)
          .getOrElse(Sound)
    }
  }

  private def here(stored: StoredParts, part: Part, listed: Option[Item] = None): PartCheck =
    try part.file.flatMap(stored.problem(part, _, listed)).fold[PartCheck](Sound)(Broken(_))
    catch { case Faults(error) => Unreadable(Faults.cannotRead(stored.backend, error)) }

  /** The driver takes a second look at what the executors reject: if it finds the part sound, the
    * fault lies with their view of the store and the entry must not be replaced.
    */
  private def onExecutors(sc: SparkContext, stored: StoredParts): PartCheck = {
    val rejected = OwnJobs.described(sc, s"verify ${Catalog.label(stored.key)}") {
      sc.runJob(new Rejected(sc, stored), (found: Iterator[Int]) => found.nextOption().mkString)
    }
    rejected.find(_.nonEmpty).map(index => here(stored, stored.parts(index.toInt))) match {
      case None        => Sound
      case Some(Sound) => Unreadable(notShared(stored.backend))
      case Some(fault) => fault
    }
  }

  def notShared(backend: Backend): String =
    s"the store ${backend.shown} is not shared with the executors; use a store that every " +
      "machine can reach"

  /** The indices of the parts that are not sound, in as few tasks as keep the executors busy. */
  private final class Rejected(sc: SparkContext, stored: StoredParts) extends RDD[Int](sc, Nil) {
    private val tasks = stored.parts.size.min(sc.defaultParallelism * 2)

    protected def getPartitions: Array[Partition] = Array.tabulate(tasks)(Slot(_))

    def compute(split: Partition, context: TaskContext): Iterator[Int] =
      Iterator
        .range(split.index, stored.parts.size, tasks)
        .filter(index => here(stored, stored.parts(index)) != Sound)
  }
}
