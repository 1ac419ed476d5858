package sparkdtc.internal.store

import java.nio.file.NoSuchFileException
import java.util.concurrent.atomic.AtomicReference

import scala.reflect.ClassTag

import org.apache.spark.SparkException
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.types.StructType

import sparkdtc.internal.format.{Codec, InferredSchema, Unstorable}

/** One write of a key. Nobody sees it before `publish`. */
trait Staging {
  def writeId: String

  /** After a write: the codec's schema, or the one that Avro or Parquet inferred from objects. */
  def schema: Option[StructType]

  /** After a write: about how much of the job's time went on encoding and storing. */
  def writeMs: Double

  /** Runs one job on `rdd` itself, on the calling thread. A fault of the store or the format is a
    * `StoreException`; the user's own failure is rethrown as it is.
    */
  def write[T](rdd: RDD[T], codec: Codec[T], maxBytesPerPart: Long = Long.MaxValue): Seq[Part]

  /** Writes one part on the driver, with no job. */
  def writeLocal[T](rows: Iterator[T], codec: Codec[T]): Seq[Part]

  /** Makes the write count, or aborts it and throws `StoreException`. An entry that has no schema
    * gets this write's.
    */
  def publish(entry: Entry): Unit

  /** Removes the write, unless it was published. Never throws. */
  def abort(): Unit
}

private[store] final class FolderStaging(
    backend: Backend,
    catalog: Catalog,
    key: String,
    val writeId: String,
    signingKey: Option[String],
    afterPublishing: () => Unit
) extends Staging {

  private val folder = Names.writeFolder(key, writeId)
  private val lease = takeLease(attempts = 3)
  @volatile private var written: Option[StructType] = None
  @volatile private var spentMs = 0.0
  @volatile private var isPublished = false

  def schema: Option[StructType] = written
  def writeMs: Double = spentMs

  def write[T](rdd: RDD[T], codec: Codec[T], maxBytesPerPart: Long): Seq[Part] = {
    val outcomes = new Array[Outcome](rdd.partitions.length)
    val firstFault = new AtomicReference[Outcome]()
    def record(partition: Int, result: String): Unit = {
      val outcome = Outcome.parse(result)
      outcomes(partition) = outcome
      val isFirstFault =
        !outcome.isInstanceOf[Outcome.Written] && firstFault.compareAndSet(null, outcome)
      // With the lease gone, the remaining tasks end at once.
      if (isFirstFault && outcome != Outcome.NoLease) lease.releaseSoon()
    }
    val task = new PartWriter(backend, folder, codec, maxBytesPerPart)
    try rdd.sparkContext.runJob(rdd, task, outcomes.indices, record)(ClassTag(classOf[String]))
    catch {
      case failure: SparkException => throw StoreException.behind(failure).getOrElse(failure)
    }
    val atOnce = math.min(outcomes.length, rdd.sparkContext.defaultParallelism)
    accept(Option(firstFault.get).fold(outcomes.toSeq)(Seq(_)), codec, atOnce)
  }

  def writeLocal[T](rows: Iterator[T], codec: Codec[T]): Seq[Part] =
    accept(Seq(new PartWriter(backend, folder, codec, Long.MaxValue).write(0, 0, rows)), codec, 1)

  def publish(entry: Entry): Unit = {
    require(entry.key == key && entry.writeId == writeId, "The entry is of another write")
    try
      Faults.writing(backend) {
        val listing = listWhole(entry)
        val wanted = entry.parts.flatMap(_.file).toSet
        val losers = listing.map(_.name).filter(name => Names.isPart(name) && !wanted(name))
        losers.foreach(name => Faults.quietly(backend.delete(s"$folder/$name")))
        val manifest = Manifest.encode(entry.copy(schema = entry.schema.orElse(schema)), signingKey)
        // Readers trust any folder with a manifest, so it goes last.
        backend.write(s"$folder/${Names.Manifest}", manifest)
        // A `clear` may have passed since the first look.
        listWhole(entry)
        isPublished = true
      }
    finally abort()
    lease.release()
    Faults.quietly(afterPublishing())
  }

  def abort(): Unit = if (!isPublished) {
    lease.release()
    removeFolder()
  }

  private def accept(outcomes: Seq[Outcome], codec: Codec[_], atOnce: Int): Seq[Part] = {
    val results = outcomes.map {
      case result: Outcome.Written => result
      case Outcome.Failed(reason) => throw (if (wasRemoved) removed else new StoreException(reason))
      case Outcome.NoLease =>
        throw (if (wasRemoved) removed else new StoreException(PartCheck.notShared(backend)))
    }
    written =
      try codec.schema.orElse(Option.when(codec.infersSchema)(merged(results)))
      catch {
        case refusal: Unstorable =>
          throw new StoreException(Unstorable.reason(codec.format, refusal.getMessage))
      }
    spentMs = results.map(_.writeMs).sum / math.max(1, atOnce)
    results.map(_.part).toVector
  }

  private def merged(results: Seq[Outcome.Written]): StructType =
    InferredSchema.merge(results.flatMap(_.schema))

  private def listWhole(entry: Entry): Seq[Item] = {
    val listing = backend.list(folder)
    if (!listing.exists(_.name == Names.Lease)) throw removed
    StoredParts.listingProblem(entry.parts, listing).foreach { problem =>
      throw new StoreException(
        s"the driver does not find what was written to the store ${backend.shown} ($problem); " +
          "it was removed, or the store is not shared with the executors"
      )
    }
    listing
  }

  private def wasRemoved: Boolean =
    try backend.stat(folder).isEmpty
    catch { case Faults(_) => false }

  private def removed: StoreException = new StoreException(
    s"${Catalog.label(key)} was removed from the store ${backend.shown} while it was being written"
  )

  /** Another process may remove the key's folder, which is empty until the lease is in it. */
  private def takeLease(attempts: Int): Lease =
    try {
      backend.makeFolders(folder)
      new Lease(backend, folder)
    } catch {
      case _: NoSuchFileException if attempts > 1 => takeLease(attempts - 1)
      case Faults(error) =>
        removeFolder()
        throw error
    }

  private def removeFolder(): Unit = Faults.quietly {
    catalog.remove(folder)
    backend.delete(Names.keyFolder(key))
  }
}
