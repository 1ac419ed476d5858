package sparkdtc.internal.equality

import java.io.{ByteArrayInputStream, ByteArrayOutputStream, ObjectInputStream, ObjectOutputStream}
import java.nio.ByteBuffer

import scala.collection.mutable

import org.apache.spark.{HashPartitioner, SparkConf, SparkContext}
import org.apache.spark.rdd.{RDD, ShuffledRDD, UnionRDD}
import org.apache.spark.serializer.JavaSerializer

/** Compares large inputs. A hash of each row's group brings the group's rows to one task, where
  * groups of identical bytes cancel out and the rest go to the [[Judge]].
  */
private final class OnExecutors private (criteria: Criteria, codec: Codec, tasks: Int)
    extends Serializable {
  import OnExecutors._

  /** Batches the rows for each task, since a shuffle pays by the record. */
  private def route(entries: Iterator[Entry], side: Side, byContent: Boolean) = {
    val judge = new Judge(criteria)
    val (batches, record) = (Array.fill(tasks)(new Sink), new Sink)
    val batchBytes = math.max(1024, BufferBytes / tasks)
    val full = entries.flatMap { entry =>
      val hash = Value.hash(if (byContent) entry.row else judge.groupOf(entry))
      val task = Math.floorMod(hash, tasks)
      codec.write(entry.row, record.long(hash.toLong).long(entry.position))
      batches(task).byte(if (side == Side.Actual) 0 else 1).sized(record.drain())
      if (batches(task).size < batchBytes) Iterator.empty
      else Iterator((task, batches(task).drain()))
    }
    full ++ batches.indices.iterator.filter(batches(_).size > 0).map(t => (t, batches(t).drain()))
  }

  private def judge(batches: Iterator[Array[Byte]]): Findings = {
    val (judge, findings) = (new Judge(criteria), new Findings(criteria.options.maxRows))
    val (isReflexive, isKeyed) = (criteria.isReflexive, criteria.paths.keys.nonEmpty)
    val records = distinct(batches)
    var start = 0
    while (start < records.length) {
      var end = start + 1
      while (end < records.length && records(end).hash == records(start).hash) end += 1
      val group = records.slice(start, end)
      val cancels = isReflexive && group.forall(record => record.actual == record.expected) &&
        (!isKeyed || group.length == 1 && group(0).actual == 1)
      def entries(count: Record => Long) = group.toSeq.filter(count(_) > 0).map { record =>
        val in = ByteBuffer.wrap(record.bytes)
        val (_, position) = (Sink.long(in), Sink.long(in))
        Entry(Schemaless.row(codec.read(in)), position, count(record))
      }
      if (!cancels && group.length > Pairing.MostValues && !isKeyed) throw new TooCostly
      if (!cancels) judge.compare(entries(_.actual), entries(_.expected), findings)
      start = end
    }
    findings.shrink()
    findings
  }

  private def distinct(batches: Iterator[Array[Byte]]): Array[Record] = {
    val records = new java.util.HashMap[Record, Record]
    var weight = 0L
    for (batch <- batches) {
      val in = ByteBuffer.wrap(batch)
      while (in.hasRemaining) {
        val (isActual, next) = (in.get() == 0, new Record(Sink.sized(in)))
        val record = Option(records.putIfAbsent(next, next)).getOrElse(next)
        if (record eq next) weight += next.bytes.length + RecordOverhead
        if (isActual) record.actual += 1 else record.expected += 1
      }
      // Only one huge group can make a task this much larger than its share.
      if (weight > 4 * TaskBytes) throw new TooCostly
    }
    val all = records.keySet.toArray(new Array[Record](0))
    java.util.Arrays.sort(all, (a: Record, b: Record) => Integer.compare(a.hash, b.hash))
    all
  }
}

private object OnExecutors {
  private val TaskBytes = 48L << 20
  private val BufferBytes = 8 << 20
  private val RecordOverhead = 100

  /** An input, and what makes a row of each of its values. */
  final case class Source(held: Held, side: Side, prepare: Value => Value.Struct)

  private final class Record(val bytes: Array[Byte]) {
    val hash: Int = Sink.long(ByteBuffer.wrap(bytes)).toInt
    var actual = 0L
    var expected = 0L

    override val hashCode: Int = scala.util.hashing.MurmurHash3.bytesHash(bytes)
    override def equals(other: Any): Boolean = other match {
      case record: Record => java.util.Arrays.equals(bytes, record.bytes)
      case _              => false
    }
  }

  def compare(
      sc: SparkContext,
      sources: Seq[Source],
      criteria: Criteria,
      codec: Codec
  ): Findings = {
    val weight = sources.map(source => source.held.bytes + source.held.size * RecordOverhead).sum
    val tasks =
      math.max(weight / TaskBytes + 1, math.min(sc.defaultParallelism.toLong, weight >> 20))
    val work = new OnExecutors(criteria, codec, tasks.toInt)
    def run(byContent: Boolean) = {
      val batches = sources.map(routed(sc, _, work, criteria.options.ordered, byContent))
      judged(new UnionRDD(sc, batches), work, tasks.toInt, criteria.options.maxRows)
    }
    try run(byContent = false)
    catch {
      // A group too large to pair up may still consist of the same rows on both sides.
      case costly: TooCostly if criteria.paths.keys.isEmpty && !criteria.options.ordered =>
        Some(run(byContent = true)).filter(_.isEmpty).getOrElse(throw costly)
    }
  }

  private def routed(
      sc: SparkContext,
      source: Source,
      work: OnExecutors,
      isOrdered: Boolean,
      byContent: Boolean
  ): RDD[(Int, Array[Byte])] = {
    val (side, prepare) = (source.side, source.prepare)
    val starts = source.held.counts.scanLeft(0L)(_ + _).toArray
    source.held.spread(sc).mapPartitionsWithIndex { (partition, rows) =>
      var position = starts(partition) - 1
      val entries = rows.map { row =>
        position += 1
        Entry(prepare(row), if (isOrdered) position else -1, 1)
      }
      work.route(entries, side, byContent)
    }
  }

  private def judged(
      batches: RDD[(Int, Array[Byte])],
      work: OnExecutors,
      tasks: Int,
      maxRows: Int
  ) = {
    // A stream keeps what it wrote until it is reset, and there is one for each task.
    val serializer = new JavaSerializer(
      new SparkConf(false).set("spark.serializer.objectStreamReset", "1")
    )
    val shuffled =
      new ShuffledRDD[Int, Array[Byte], Array[Byte]](batches, new HashPartitioner(tasks))
    val results = shuffled.setSerializer(serializer).mapPartitions { part =>
      val result =
        try work.judge(part.map(_._2))
        catch { case wrong: WrongUsage => wrong }
      Iterator(toBytes(result))
    }
    val findings = new Findings(maxRows)
    val problems = mutable.Buffer.empty[WrongUsage]
    val merge = (_: Int, bytes: Array[Byte]) =>
      new ObjectInputStream(new ByteArrayInputStream(bytes)).readObject() match {
        case wrong: WrongUsage => problems += wrong; ()
        case part              => findings.merge(part.asInstanceOf[Findings])
      }
    results.context.runJob(results, (part: Iterator[Array[Byte]]) => part.next(), merge)
    problems.sortBy(_.getMessage).lastOption.fold(findings)(wrong => throw wrong)
  }

  /** The user's serialiser may refuse classes that are not registered with it. */
  private def toBytes(result: AnyRef): Array[Byte] = {
    val bytes = new ByteArrayOutputStream
    val out = new ObjectOutputStream(bytes)
    out.writeObject(result)
    out.close()
    bytes.toByteArray
  }
}
