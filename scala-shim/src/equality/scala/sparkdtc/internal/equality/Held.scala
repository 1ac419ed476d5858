package sparkdtc.internal.equality

import java.nio.ByteBuffer

import org.apache.spark.SparkContext
import org.apache.spark.rdd.{RDD, UnionRDD}
import org.apache.spark.storage.StorageLevel

private sealed trait Rows {
  def map(change: Value => Value): Rows = this match {
    case Rows.Local(values) => Rows.Local(values.map(change))
    case Rows.Spread(rdd)   => Rows.Spread(rdd.map(change))
  }
}

private object Rows {
  final case class Local(values: IndexedSeq[Value]) extends Rows
  final case class Spread(rdd: RDD[Value]) extends Rows
}

/** An input that has been evaluated, and can now be read any number of times.
  *
  * @param counts
  *   the rows in each partition
  * @param atHand
  *   the rows, if they were few enough to come back with the counts
  */
private final class Held(
    codec: Codec,
    stored: Option[RDD[Array[Byte]]],
    val counts: IndexedSeq[Long],
    val bytes: Long,
    val atHand: Option[IndexedSeq[Value]]
) {
  def size: Long = counts.sum

  def first: Option[Value] = atHand.map(_.headOption).getOrElse {
    stored.filter(_ => size > 0).map(chunks => codec.rows(chunks.first()).next())
  }

  def collect(): IndexedSeq[Value] =
    atHand.getOrElse(stored.toVector.flatMap(_.collect().toVector).flatMap(codec.rows(_).toVector))

  /** In as many partitions as there are `counts`. */
  def spread(sc: SparkContext): RDD[Value] = {
    val reader = codec
    def local = sc.parallelize(Held.chunks(collect().iterator, codec).map(_.drop(4)).toVector, 1)
    stored.getOrElse(local).flatMap(reader.rows)
  }
}

private object Held {
  private val ChunkBytes = 1 << 16
  private val MostBytesAtHand = 32 << 20

  /** Evaluates all inputs in one job, or in none if they are local.
    *
    * Whether an input is small is known only afterwards, so its rows are kept meanwhile. They go to
    * disk, where they cannot push the caller's caches out of memory.
    */
  def using[T](inputs: Seq[Rows], codec: Codec, mostRows: Long)(use: Seq[Held] => T): T = {
    val kept = inputs.map {
      case Rows.Spread(rdd) =>
        Some(rdd.mapPartitions(chunks(_, codec)).persist(StorageLevel.DISK_ONLY))
      case _: Rows.Local => None
    }
    try {
      val surveys = survey(kept.flatten, mostRows).iterator
      use(inputs.zip(kept).map {
        case (Rows.Local(values), _) =>
          new Held(codec, None, Vector(values.size.toLong), 0, Some(values))
        case (_, stored) =>
          val parts = Vector.fill(stored.get.getNumPartitions)(ByteBuffer.wrap(surveys.next()))
          val (counts, sizes) = (parts.map(Sink.long), parts.map(Sink.long))
          val isWhole = counts.sum <= mostRows && parts.map(_.remaining.toLong).sum == sizes.sum
          def values =
            parts.zip(counts).flatMap { case (in, n) => Vector.fill(n.toInt)(codec.read(in)) }
          new Held(
            codec,
            stored.map(_.map(_.drop(4))),
            counts,
            sizes.sum,
            if (isWhole) Some(values) else None
          )
      })
    } finally kept.flatten.foreach(_.unpersist(blocking = false))
  }

  /** For each partition its rows and bytes, and then the rows themselves if they are few. */
  private def survey(rdds: Seq[RDD[Array[Byte]]], mostRows: Long): Array[Array[Byte]] =
    if (rdds.isEmpty) Array.empty
    else {
      val all = new UnionRDD(rdds.head.context, rdds)
      val mostBytes = MostBytesAtHand / math.max(1, all.getNumPartitions)
      all.context.runJob(
        all,
        (part: Iterator[Array[Byte]]) => {
          var (rows, bytes) = (0L, 0L)
          val content = new Sink
          for (chunk <- part) {
            rows += ByteBuffer.wrap(chunk).getInt
            bytes += chunk.length - 4
            if (rows <= mostRows && bytes <= mostBytes) content.raw(chunk.drop(4))
          }
          val head = new Sink().long(rows).long(bytes)
          (if (content.size == bytes) head.raw(content.drain()) else head).drain()
        }
      )
    }

  /** Each starts with the number of its rows. */
  private def chunks(rows: Iterator[Value], codec: Codec): Iterator[Array[Byte]] = {
    val out = new Sink
    Iterator.continually(rows).takeWhile(_.hasNext).map { _ =>
      var count = 0
      out.raw(new Array[Byte](4))
      while (out.size < ChunkBytes && rows.hasNext) {
        codec.write(rows.next(), out)
        count += 1
      }
      ByteBuffer.wrap(out.drain()).putInt(count).array
    }
  }
}
