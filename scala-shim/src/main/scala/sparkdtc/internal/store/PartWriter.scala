package sparkdtc.internal.store

import java.io.{BufferedOutputStream, OutputStream}
import java.security.MessageDigest
import java.util.HexFormat

import org.apache.spark.{TaskContext, TaskKilledException}
import org.apache.spark.sql.types.{DataType, StructType}

import sparkdtc.internal.{Json, Stopwatch}
import sparkdtc.internal.format.{Codec, RowWriter, Unstorable}

/** How the writing of one part ended, unless the user's own code failed.
  *
  * It is the task's result, not its exception: Spark neither retries nor logs it, and it cannot be
  * taken for the user's failure. It travels as text, which every `spark.serializer` accepts.
  */
private[store] sealed trait Outcome

private[store] object Outcome {
  final case class Written(part: Part, schema: Option[StructType], writeMs: Double) extends Outcome
  final case class Failed(reason: String) extends Outcome

  /** The writer's lease is not where the task looked. */
  case object NoLease extends Outcome

  def print(outcome: Outcome): String = Json.print(outcome match {
    case Written(part, schema, writeMs) =>
      Json.obj("part" -> part.toJson, "schema" -> schema.map(_.json), "writeMs" -> writeMs)
    case Failed(reason) => Json.obj("reason" -> reason)
    case NoLease        => Json.obj()
  })

  def parse(text: String): Outcome = {
    val json = Json.parse(text)
    def schema = Json.text(json, "schema").map(DataType.fromJson(_).asInstanceOf[StructType])
    if (json.has("part"))
      Written(Part.fromJson(json.get("part")), schema, json.get("writeMs").asDouble)
    else Json.text(json, "reason").fold[Outcome](NoLease)(Failed(_))
  }
}

/** The task that writes a partition. Each attempt has a file of its own. */
private[store] final class PartWriter[T](
    backend: Backend,
    folder: String,
    codec: Codec[T],
    maxBytes: Long
) extends ((TaskContext, Iterator[T]) => String)
    with Serializable {

  def apply(context: TaskContext, rows: Iterator[T]): String = {
    val outcome = write(context.partitionId(), context.taskAttemptId(), rows)
    // The interrupt that ends a speculative attempt also closes its file; that is no store fault.
    if (context.isInterrupted()) throw new TaskKilledException("the attempt was cancelled")
    Outcome.print(outcome)
  }

  /** What `rows` throws passes through untouched. */
  def write(partition: Int, attempt: Long, rows: Iterator[T]): Outcome =
    try {
      if (!hasLease) Outcome.NoLease
      else if (rows.hasNext)
        writeFile(partition, Names.part(partition, attempt, codec.format), rows)
      else
        Outcome.Written(Part(partition, None, 0, 0, Manifest.sha256(Array.emptyByteArray)), None, 0)
    } catch { case own: PartWriter.Fault => Outcome.Failed(own.getMessage) }

  private def writeFile(partition: Int, file: String, rows: Iterator[T]): Outcome = {
    var sink: Sink = null
    var writer: RowWriter[T] = null
    var isKept = false
    try {
      val opening = new Stopwatch
      sink = new Sink(storing(backend.create(s"$folder/$file")))
      val buffered = new BufferedOutputStream(sink, 1 << 16)
      writer = encoding(codec.writer(buffered))
      var count = 0L
      var writeMs = opening.exactMs
      while (rows.hasNext) {
        val row = rows.next()
        count += 1
        val sample = if (count % PartWriter.TimedEvery == 0) new Stopwatch else null
        try writer.write(row)
        catch { case Faults(error) => throw unencodable(error) }
        if (sample != null) writeMs += sample.exactMs * PartWriter.TimedEvery
      }
      val closing = new Stopwatch
      val schema = encoding(writer.finish())
      buffered.flush()
      val part = Part(partition, Some(file), sink.bytes, count, sink.finish())
      // A slow attempt can end after another was published, or after the write was given up.
      isKept = hasLease
      if (isKept) Outcome.Written(part, schema, writeMs + closing.exactMs) else Outcome.NoLease
    } finally {
      Faults.quietly(Option(writer).foreach(_.close()))
      if (!isKept) {
        Faults.quietly(Option(sink).foreach(_.finish()))
        Faults.quietly(backend.delete(s"$folder/$file"))
      }
    }
  }

  private def hasLease: Boolean = storing(backend.stat(s"$folder/${Names.Lease}").isDefined)

  private def storing[A](body: => A): A =
    try body
    catch { case Faults(error) => throw new PartWriter.Fault(Faults.cannotWrite(backend, error)) }

  private def encoding[A](body: => A): A =
    try body
    catch { case Faults(error) => throw unencodable(error) }

  /** Encoders wrap what they meet, the faults of the file beneath them included. */
  private def unencodable(error: Throwable): PartWriter.Fault = {
    def cannotKeep(what: String) = new PartWriter.Fault(Unstorable.reason(codec.format, what))
    Faults
      .causes(error)
      .collectFirst {
        case fault: PartWriter.Fault => fault
        case refusal: Unstorable     => cannotKeep(refusal.getMessage)
        case _: StackOverflowError   => cannotKeep("a row that is nested this deeply")
      }
      .getOrElse(cannotKeep(s"these rows (${Faults.describe(error)})"))
  }

  /** Counts and hashes what goes to the file. Encoders can neither flush nor close it. */
  private final class Sink(file: OutputStream) extends OutputStream {
    private val digest = MessageDigest.getInstance("SHA-256")
    var bytes: Long = 0

    def write(byte: Int): Unit = write(Array(byte.toByte), 0, 1)

    override def write(from: Array[Byte], offset: Int, length: Int): Unit = {
      bytes += length
      if (bytes > maxBytes)
        throw new PartWriter.Fault(s"a partition takes more than $maxBytes bytes to store")
      digest.update(from, offset, length)
      storing(file.write(from, offset, length))
    }

    def finish(): String = {
      storing(file.close())
      HexFormat.of().formatHex(digest.digest())
    }
  }
}

private object PartWriter {

  /** Reading the clock costs about as much as writing a small row. A prime falls out of step with
    * the rows at which an encoder flushes.
    */
  private val TimedEvery = 7

  /** Private, so that nothing upstream can throw it. */
  private final class Fault(reason: String) extends RuntimeException(reason)
}
