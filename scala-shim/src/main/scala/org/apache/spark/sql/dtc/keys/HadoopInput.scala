package org.apache.spark.sql.dtc.keys

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.hadoop.io.SequenceFile
import org.apache.hadoop.mapred.{FileInputFormat, JobConf}
import org.apache.hadoop.mapreduce.lib.input.{CombineFileSplit, FileSplit}
import org.apache.spark.rdd.{HadoopPartition, HadoopRDD, NewHadoopPartition, NewHadoopRDD, RDD}

import sparkdtc.internal.Fields
import sparkdtc.internal.compat.Using
import sparkdtc.internal.key.Doubt

/** An RDD that reads files through one of Hadoop's input formats: `textFile` and its kin. */
final class HadoopInput private (rdd: RDD[_], val conf: Configuration) {
  import HadoopInput._

  private val format: Class[_] = Fields.get[Class[_]](rdd, "inputFormatClass")

  /** Each partition's pieces of files, or None if the input is not files. */
  private lazy val partitions: Option[Seq[Seq[Piece]]] = {
    val splits: Seq[AnyRef] = rdd.partitions.toSeq.map {
      case partition: HadoopPartition    => partition.inputSplit.value
      case partition: NewHadoopPartition => partition.serializableHadoopSplit.value
      case other                         => other
    }
    val pieces = splits.collect {
      case split: org.apache.hadoop.mapred.FileSplit =>
        Seq(Piece(split.getPath, split.getStart, split.getLength))
      case split: FileSplit => Seq(Piece(split.getPath, split.getStart, split.getLength))
      case split: CombineFileSplit =>
        (0 until split.getNumPaths).map { index =>
          Piece(split.getPath(index), split.getOffset(index), split.getLength(index))
        }
    }
    Option.when(pieces.size == splits.size)(pieces.map(_.map(qualified)))
  }

  /** The paths and globs that it was asked to read. */
  def patterns: Seq[Path] = FileInputFormat.getInputPaths(new JobConf(conf)).toSeq

  def bytes: Long = partitions.toSeq.flatten.flatten.map(_.length).sum

  def showsPaths: Boolean = !PathBlind.contains(format.getSimpleName)

  def doubt: Option[Doubt] =
    if (partitions.isEmpty || !Shipped.exists(format.getName.startsWith)) {
      Some(Unseen(s"it reads through the unknown input format ${format.getName}"))
    } else if (holdsObjects) {
      Some(Unseen("it reads serialised objects, whose classes it does not name"))
    } else None

  def digest(walk: KeyWalk): String = {
    val pieces = partitions.getOrElse(Nil)
    val files = walk.read(pieces.flatten.map(_.path), conf)
    if (showsPaths) walk.observesPaths()
    if (doubt.nonEmpty) walk.code.uses(format)
    val layout = pieces.map(_.map { piece =>
      s"${files(piece.path).digest}${PathNames.extension(piece.path)} ${piece.start} ${piece.length}"
    }.mkString(","))
    val leniency =
      Seq("ignoreCorruptFiles", "ignoreMissingFiles").map(Fields.get[Boolean](rdd, _).toString)
    walk.hash.of(Seq(format.getName, walk.hadoopSettings(conf)) ++ leniency ++ layout: _*)
  }

  /** A sequence file's header names the classes that read it, and they may be the user's. */
  private lazy val holdsObjects: Boolean =
    Lineage.operation(rdd) == "objectFile" || (format.getSimpleName.contains("SequenceFile") &&
      partitions.toSeq.flatten.flatten.map(_.path).distinct.exists { path =>
        Using.resource(new SequenceFile.Reader(conf, SequenceFile.Reader.file(path))) { reader =>
          !Seq(reader.getKeyClassName, reader.getValueClassName).forall(PlainWritable.matches)
        }
      })

  private def qualified(piece: Piece): Piece =
    piece.copy(path = piece.path.getFileSystem(conf).makeQualified(piece.path))
}

object HadoopInput {
  private final case class Piece(path: Path, start: Long, length: Long)

  private val PlainWritable =
    """org\.apache\.hadoop\.io\.(Text|(Null|Boolean|Bytes?|Short|V?Int|V?Long|Float|Double)Writable)""".r

  private val Shipped = Seq(
    "org.apache.hadoop.mapred.",
    "org.apache.hadoop.mapreduce.lib.input.",
    "org.apache.spark.input."
  )

  /** Formats whose records never hold the name of their file. */
  private val PathBlind = Set(
    "TextInputFormat",
    "KeyValueTextInputFormat",
    "SequenceFileInputFormat",
    "FixedLengthBinaryInputFormat"
  )

  def unapply(rdd: RDD[_]): Option[HadoopInput] = rdd match {
    case _ if !SparkClasses.contains(rdd.getClass) => None
    case old: HadoopRDD[_, _]                      => Some(new HadoopInput(old, old.getConf))
    case api: NewHadoopRDD[_, _]                   => Some(new HadoopInput(api, api.getConf))
    case _                                         => None
  }
}
