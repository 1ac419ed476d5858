package sparkdtc.internal.key

import java.io.{EOFException, InputStream, RandomAccessFile}
import java.nio.channels.Channels

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.spark.SparkContext
import org.apache.spark.util.SerializableConfiguration

import sparkdtc.internal.OwnJobs
import sparkdtc.internal.compat.Using

/** A file as it was when a key was made. */
final case class InputFile(path: Path, stamp: FileStamp, digest: String)

/** Identifies input files by content.
  *
  * A file's digest is the digest of its chunks' digests, so executors can share one large file.
  */
final class InputFiles(sc: SparkContext, hash: HashAlgorithm, cache: DigestCache) {
  import InputFiles._

  /** @param byContent false trusts path, size and modification time instead */
  def identify(paths: Seq[Path], conf: Configuration, byContent: Boolean): Map[Path, InputFile] = {
    val startedMs = System.currentTimeMillis()
    val stamps = paths.distinct.map(path => path -> FileStamp.of(path, conf))
    val known = stamps.flatMap { case (path, stamp) =>
      val digest =
        if (byContent) cache.get(path.toString, stamp)
        else Some(hash.of(path.toString, stamp.size.toString, stamp.modifiedMs.toString))
      digest.map(path -> _)
    }.toMap
    val chunks = stamps.filterNot(file => known.contains(file._1)).flatMap { case (path, stamp) =>
      (0L until stamp.size by ChunkBytes).map { start =>
        Chunk(path, start, math.min(ChunkBytes, stamp.size - start))
      }
    }
    val read = chunks.zip(digests(chunks, conf)).groupMap(_._1.path)(_._2)
    stamps.map { case (path, stamp) =>
      val digest = known.getOrElse(path, hash.of(read.getOrElse(path, Nil): _*))
      if (!known.contains(path) && heldStill(path, stamp, conf))
        cache.put(path.toString, stamp, startedMs, digest)
      path -> InputFile(path, stamp, digest)
    }.toMap
  }

  /** A ctime never comes back. An HDFS file that was renamed away during the reading can. */
  private def heldStill(path: Path, stamp: FileStamp, conf: Configuration): Boolean =
    stamp.identity.nonEmpty && (FileStamp.isLocal(path) || FileStamp.of(path, conf) == stamp)

  private def digests(chunks: Seq[Chunk], conf: Configuration): Seq[String] = {
    val total = chunks.map(_.length).sum
    // On a cluster it is the executors' view of a path that the job will read.
    if (chunks.isEmpty || (sc.isLocal && total <= ChunkBytes)) chunks.map(digest(_, conf, hash))
    else onExecutors(sc, chunks, total, new SerializableConfiguration(conf), hash)
  }
}

object InputFiles {
  private val ChunkBytes = 16L * 1024 * 1024
  private val BufferBytes = 256 * 1024

  private final case class Chunk(path: Path, start: Long, length: Long)

  private def onExecutors(
      sc: SparkContext,
      chunks: Seq[Chunk],
      total: Long,
      conf: SerializableConfiguration,
      hash: HashAlgorithm
  ): Seq[String] = {
    val tasks = math.min(total / ChunkBytes + 1 + chunks.size / 500, sc.defaultParallelism * 4L)
    OwnJobs.described(sc, "hash input files") {
      sc.parallelize(chunks, tasks.toInt).map(digest(_, conf.value, hash)).collect().toSeq
    }
  }

  private def digest(chunk: Chunk, conf: Configuration, hash: HashAlgorithm): String =
    Using.resource(open(chunk, conf)) { in =>
      val hasher = hash.hasher()
      val buffer = new Array[Byte](math.min(BufferBytes.toLong, chunk.length).toInt)
      var left = chunk.length
      while (left > 0) {
        val count = in.read(buffer, 0, math.min(buffer.length.toLong, left).toInt)
        if (count < 0) throw new EOFException(s"${chunk.path} shrank while it was read")
        hasher.raw(buffer, count)
        left -= count
      }
      hasher.hex()
    }

  private def open(chunk: Chunk, conf: Configuration): InputStream =
    if (FileStamp.isLocal(chunk.path)) {
      // Hadoop's local file system would also read and check a .crc file, at half the speed.
      val file = new RandomAccessFile(chunk.path.toUri.getPath, "r")
      Channels.newInputStream(file.getChannel.position(chunk.start))
    } else {
      val in = chunk.path.getFileSystem(conf).open(chunk.path)
      in.seek(chunk.start)
      in
    }
}
