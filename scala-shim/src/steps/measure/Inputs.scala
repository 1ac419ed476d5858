package org.apache.spark.sql.dtc.steps

import scala.util.Try

import org.apache.hadoop.fs.Path
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.{LocalRelation, LogicalPlan, Range}
import org.apache.spark.sql.dtc.keys.{HadoopInput, Lineage}
import org.apache.spark.sql.execution.{ExternalRDD, LogicalRDD}
import org.apache.spark.sql.execution.datasources._

/** What the leaves of plans and lineages read. */
private object Inputs {
  private val MostCheckedFiles = 50

  def rddOf(node: LogicalPlan): Option[RDD[_]] = node match {
    case scan: LogicalRDD     => Some(scan.rdd)
    case scan: ExternalRDD[_] => Some(scan.rdd)
    case _                    => None
  }

  def filesOf(node: LogicalPlan): Option[HadoopFsRelation] = Some(node)
    .collect { case scan: LogicalRelation => scan.relation }
    .collect { case files: HadoopFsRelation => files }

  /** The largest number there is, if the size is not known. */
  def bytes(leaf: LogicalPlan): Long = leaf match {
    case _: LocalRelation => 0
    case range: Range     => (range.numElements * 8).min(Long.MaxValue).toLong
    case _ if Set("OneRowRelation", "CTERelationRef", "ResolvedInlineTable")(leaf.nodeName) => 0
    case _ =>
      rddOf(leaf)
        .map(bytes)
        .orElse(filesOf(leaf).map(listed(_).map(_.getLen).sum))
        .getOrElse(Try(leaf.stats.sizeInBytes.min(Long.MaxValue).toLong).getOrElse(Long.MaxValue))
  }

  /** Nothing behind a restored checkpoint counts. */
  def bytes(rdd: RDD[_]): Long = sum(live(rdd).map {
    case HadoopInput(input) => input.bytes
    case scan: FileScanRDD  => scan.filePartitions.flatMap(_.files.map(_.length)).sum
    case _                  => 0L
  })

  def sum(sizes: Seq[Long]): Long = sizes.map(BigInt(_)).sum.min(Long.MaxValue).toLong

  /** Counting rows of another version of a file would give a wrong number. */
  def requireUnchanged(leaf: LogicalPlan, sinceMs: Long): Unit = {
    rddOf(leaf).foreach(requireUnchanged(_, sinceMs))
    filesOf(leaf).foreach { files =>
      val conf = files.sparkSession.sessionState.newHadoopConfWithOptions(files.options)
      val all = listed(files)
      // A table lists its files anew after a write, even one by the action that read it.
      all.find(_.getModificationTime > sinceMs).foreach(file => throw changed(file.getPath))
      all.take(MostCheckedFiles).foreach { file =>
        val now = Try(file.getPath.getFileSystem(conf).getFileStatus(file.getPath))
        val isSame = now.toOption.exists { status =>
          status.getLen == file.getLen && status.getModificationTime == file.getModificationTime
        }
        if (!isSame) throw changed(file.getPath)
      }
    }
  }

  def requireUnchanged(rdd: RDD[_], sinceMs: Long): Unit =
    for (input <- live(rdd).collect { case HadoopInput(found) => found }; path <- input.patterns) {
      val fs = path.getFileSystem(input.conf)
      val found = Option(fs.globStatus(path)).toSeq.flatMap(_.toSeq)
      val files = found.flatMap(one => fs.listStatus(one.getPath).toSeq)
      if (found.isEmpty || files.exists(_.getModificationTime > sinceMs)) throw changed(path)
    }

  private def live(rdd: RDD[_]): Seq[RDD[_]] = {
    val found = Seq.newBuilder[RDD[_]]
    Lineage.explore(rdd) { one =>
      found += one
      one.dependencies.map(_.rdd)
    }
    found.result()
  }

  private def listed(files: HadoopFsRelation): Seq[FileStatusWithMetadata] =
    files.location.listFiles(Nil, Nil).flatMap(_.files)

  private def changed(path: Path): Unmeasured =
    new Unmeasured(s"The input ${path.getName} was changed or deleted before it could be counted.")
}
