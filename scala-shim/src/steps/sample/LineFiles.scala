package org.apache.spark.sql.dtc.steps

import java.io.{BufferedOutputStream, FileOutputStream, InputStream}
import java.util.SplittableRandom

import scala.collection.mutable

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{LocalFileSystem, Path, Seekable}
import org.apache.hadoop.io.compress.CompressionCodecFactory
import org.apache.spark.SparkEnv
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.paths.SparkPath
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.plans.logical.{LocalRelation, LogicalPlan}
import org.apache.spark.sql.dtc.keys.Relations
import org.apache.spark.sql.execution.LogicalRDD
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, PartitionedFile}
import org.apache.spark.sql.execution.datasources.csv.CSVFileFormat
import org.apache.spark.sql.execution.datasources.json.JsonFileFormat
import org.apache.spark.sql.types.{DataType, StructType}
import org.apache.spark.util.SerializableConfiguration

import sparkdtc.internal.compat.Using

/** Plain CSV, JSON or text files with a row on each line, so that some lines can be parsed without
  * the others. The format's own reader parses them.
  */
private final class LineFiles private (
    pass: SidePass,
    scan: LogicalPlan,
    val relation: HadoopFsRelation
) {
  import LineFiles._

  val settings: Map[String, String] = Relations.options(relation)
  val format: String = relation.fileFormat.getClass.getSimpleName

  private val tasks = math.min(pass.sc.defaultParallelism, MostTasks)
  private lazy val conf = pass.session.sessionState.newHadoopConfWithOptions(relation.options)

  private lazy val files: Vector[File] = relation.location
    .listFiles(Nil, Nil)
    .flatMap { folder =>
      val values = folder.values.toSeq(relation.partitionSchema).map(InternalRow.copyValue).toVector
      folder.files.map(file => File(file.getPath.toUri, file.getLen, values))
    }
    .filter(_.length > 0)
    .sortBy(_.uri)
    .toVector

  /** A simple random sample of blocks, each some lines long. None if that is much of the input. */
  def blocks(): Option[Frame] = {
    val size = LinesPerBlock * meanLine
    val starts = files.scanLeft(0L)((before, file) => before + (file.length + size - 1) / size)
    // A few more, for the exact interval of a share is a little wider than the normal one.
    val count = pass.options.draws * 21 / 20
    Some(starts.last).filter(_ >= 4L * count).map { all =>
      val lots = new SplittableRandom(pass.options.seed)
      val drawn = Iterator.continually(lots.nextLong(all)).filter(mutable.Set.empty[Long].add)
      var at = 0
      val pieces = drawn.take(count).toVector.sorted.map { block =>
        while (starts(at + 1) <= block) at += 1
        Piece(files(at), (block - starts(at)) * size, size, block)
      }
      val design = Design("blocks", all.toDouble / count, count.toDouble, LinesPerBlock.toDouble)
      readHere(pieces, design).getOrElse(read(pieces, EveryLine, design))
    }
  }

  /** The lines that the sieve lets through, out of all. */
  def sieved(sieve: Picker, design: Design): Frame = {
    val size = math.max(LongPiece, files.map(_.length).sum / (16 * tasks))
    val pieces = files.flatMap(file => (0L until file.length by size).map(Piece(file, _, size, 0)))
    read(pieces, sieve, design)
  }

  /** All the rows of one tiny file, such as a table of codes, which Spark would not split either. */
  def tiny(): Option[LogicalPlan] = {
    val sql = pass.session.sessionState.conf
    val most = Seq(TinyBytes, sql.filesOpenCostInBytes, sql.filesMaxPartitionBytes).min
    files match {
      case Vector(file) if file.length <= most && file.partition.isEmpty && isAtHand =>
        val whole = PartitionedFile(InternalRow.empty, SparkPath.fromUri(file.uri), 0, file.length)
        Some(LocalRelation(scan.output, parser(settings)(whole).map(_.copy()).toVector))
      case _ => None
    }
  }

  /** Whether the driver reads the same files as a task does, and as fast. */
  private def isAtHand: Boolean = pass.sc.isLocal && files.forall(_.uri.getScheme == "file")

  /** To start a job takes longer than to read a few blocks. They are cut as its tasks would be. */
  private def readHere(pieces: Seq[Piece], design: Design): Option[Frame] =
    if (!isAtHand || pieces.map(_.length).sum > MostBytesHere) None
    else {
      val count = math.min(tasks, pieces.size).toLong
      val edges = (0L to count).map(at => (at * pieces.size / count).toInt)
      val parts = edges.zip(edges.tail).map { case (from, until) => pieces.slice(from, until) }
      val reader = readerOf(EveryLine)
      pass.measureHere(scan.output, parts.iterator.map(reader.rows(_, conf)), design)
    }

  private def read(pieces: Seq[Piece], picker: Picker, design: Design): Frame = {
    val task =
      new ReadTask(pass.sc.broadcast(new SerializableConfiguration(conf)), readerOf(picker))
    val rows = pass.sc.parallelize(pieces, math.min(tasks, pieces.size)).mapPartitions(task)
    pass.measure(LogicalRDD(scan.output :+ design.unit, rows)(pass.session), rows, design)
  }

  private def readerOf(picker: Picker): Reader = new Reader(
    parser(settings + ("header" -> "false")),
    relation.dataSchema.map(_.dataType).toVector,
    picker,
    hasHeader = format == Csv && settings.get("header").exists(_.equalsIgnoreCase("true")),
    skipsBlank = format != Plain
  )

  private def parser(options: Map[String, String]): PartitionedFile => Iterator[InternalRow] = {
    val (session, all, none) = (pass.session, relation.dataSchema, new StructType)
    relation.fileFormat match {
      // The general way compiles code to append partition values, even where there are none.
      case csv: CSVFileFormat   => csv.buildReader(session, all, none, all, Nil, options, conf)
      case json: JsonFileFormat => json.buildReader(session, all, none, all, Nil, options, conf)
      case other =>
        other.buildReaderWithPartitionValues(session, all, none, all, Nil, options, conf)
    }
  }

  private def meanLine: Long = {
    val path = new Path(files.maxBy(_.length).uri)
    Using.resource(path.getFileSystem(conf).open(path)) { in =>
      val lines = new Lines(in, MostBuffered)
      val lengths = Iterator.continually(lines.advance()).takeWhile(_ > 0).take(200).toSeq
      math.max(8L, lengths.map(_.toLong).sum / math.max(1, lengths.size))
    }
  }

  private def isByLine: Boolean = {
    def has(name: String, other: String*) =
      settings.get(name).exists(value => !other.exists(_.equalsIgnoreCase(value)))
    lazy val codecs = new CompressionCodecFactory(conf)
    lazy val kinds =
      files.groupBy(_.uri.getPath.split('.').last).values.map(_.head.uri).map(new Path(_))
    Set(Csv, "JsonFileFormat", Plain)(format) && !has("linesep") && !has("comment") &&
    !has("encoding", "utf-8") && !has("charset", "utf-8") && !has("enforceschema", "true") &&
    !Relations.parsesOnlyWhatIsUsed(scan) &&
    scan.output.map(_.name) == (relation.dataSchema ++ relation.partitionSchema).map(_.name) &&
    files.nonEmpty && kinds.forall { path =>
      codecs.getCodec(path) == null &&
      relation.fileFormat.isSplitable(pass.session, relation.options, path)
    }
  }
}

private object LineFiles {
  val Csv: String = "CSVFileFormat"
  val Skip: Long = Long.MinValue

  private val Plain = "TextFileFormat"
  private val MostTasks = 128
  private val LinesPerBlock = 2L
  private val TinyBytes = 1L << 16
  private val MostBytesHere = 1L << 21
  private val LongPiece = 1L << 22
  private val MostBuffered = 1 << 16

  def of(pass: SidePass, scan: LogicalPlan): Option[LineFiles] =
    Inputs.filesOf(scan).map(new LineFiles(pass, scan, _)).filter(_.isByLine)

  /** Gives the unit that a line belongs to, or `Skip`. Each task has a copy of its own. */
  trait Picker extends Serializable {
    def unitOf(line: Lines, block: Long): Long
    def done(): Unit = ()
  }

  private object EveryLine extends Picker {
    def unitOf(line: Lines, block: Long): Long = block
  }

  final case class File(uri: java.net.URI, length: Long, partition: Vector[Any])
  final case class Piece(file: File, start: Long, length: Long, block: Long)

  private final class ReadTask(conf: Broadcast[SerializableConfiguration], reader: Reader)
      extends (Iterator[Piece] => Iterator[InternalRow])
      with Serializable {
    def apply(pieces: Iterator[Piece]): Iterator[InternalRow] =
      reader.rows(pieces.toVector, conf.value.value)
  }

  private final class Reader(
      parse: PartitionedFile => Iterator[InternalRow],
      types: Seq[DataType],
      picker: Picker,
      hasHeader: Boolean,
      skipsBlank: Boolean
  ) extends Serializable {

    def rows(pieces: Seq[Piece], conf: Configuration): Iterator[InternalRow] = {
      val copy = SparkEnv.get.blockManager.diskBlockManager.createTempLocalBlock()._2
      try {
        val origins = mutable.ArrayBuffer.empty[(File, Long)]
        Using.resource(new BufferedOutputStream(new FileOutputStream(copy))) { out =>
          for ((file, some) <- pieces.groupBy(_.file).toSeq.sortBy(_._1.uri))
            pick(file, some, conf) { (line, unit) =>
              line.writeTo(out)
              origins += file -> unit
            }
        }
        picker.done()
        val whole =
          PartitionedFile(InternalRow.empty, SparkPath.fromUri(copy.toURI), 0, copy.length)
        val rows = if (origins.isEmpty) Vector.empty else parse(whole).map(_.copy()).toVector
        if (rows.size != origins.size) throw new IllegalStateException("A line is not one row.")
        rows.iterator.zip(origins.iterator).map { case (row, (file, unit)) =>
          InternalRow.fromSeq(row.toSeq(types) ++ file.partition :+ unit)
        }
      } finally copy.delete(): Unit
    }

    /** As with Hadoop's splits, a piece has the lines that start after its first byte and up to
      * the first of the next piece, so each line is in just one.
      */
    private def pick(file: File, pieces: Seq[Piece], conf: Configuration)(
        take: (Lines, Long) => Unit
    ): Unit = {
      val path = new Path(file.uri)
      val buffer = math.max(1024L, math.min(MostBuffered.toLong, 2 * pieces.head.length)).toInt
      // A read that is longer than the stream's own buffer is not copied through it.
      val stream: InputStream with Seekable = path.getFileSystem(conf) match {
        // Checking its checksums, as the job has done, takes as long as the rest.
        case local: LocalFileSystem if pieces.head.length < LongPiece =>
          local.getRaw.open(path, buffer / 2)
        case local: LocalFileSystem => new LongRead(local.pathToFile(path).toPath)
        case other                  => other.open(path, buffer / 2)
      }
      Using.resource(stream) { in =>
        pieces.foreach { piece =>
          in.seek(piece.start)
          val line = new Lines(in, buffer)
          var at = piece.start + (if (piece.start > 0 || hasHeader) line.advance() else 0)
          var read = 1
          while (at <= piece.start + piece.length && read > 0) {
            read = line.advance()
            at += read
            val unit = if (read == 0 || isBlank(line)) Skip else picker.unitOf(line, piece.block)
            if (unit != Skip) take(line, unit)
          }
        }
      }
    }

    private def isBlank(line: Lines): Boolean = skipsBlank && {
      var at = line.start
      while (at < line.end && (line.bytes(at) & 0xff) <= ' ') at += 1
      at == line.end
    }
  }
}
