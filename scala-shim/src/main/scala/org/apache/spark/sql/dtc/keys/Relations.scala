package org.apache.spark.sql.dtc.keys

import java.util.Locale

import org.apache.spark.sql.catalyst.expressions.FileSourceMetadataAttribute
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.execution.datasources._
import org.apache.spark.sql.execution.datasources.binaryfile.BinaryFileFormat
import org.apache.spark.sql.execution.datasources.jdbc.JDBCRelation

import sparkdtc.internal.{Fields, OwnJobs}
import sparkdtc.internal.key.{Component, Doubt}

/** The sources that a plan reads: files by content, and others only as far as they have a name. */
object Relations {

  /** The listing stands for these. */
  private val PathOptions = Set("path", "paths", "basepath")

  /** These name a further file that the reader opens. */
  private val FileOptions = Set("avroschemaurl", "rowvalidationxsdpath")

  def doubt(scan: LogicalRelation): Option[Doubt] = scan.relation match {
    case files: HadoopFsRelation if isDelta(files) => None
    case files: HadoopFsRelation =>
      Seq[AnyRef](files.location, files.fileFormat)
        .find(part => !SparkClasses.contains(part.getClass))
        .map(part => Unseen(s"it reads the unknown source ${part.getClass.getName}"))
        .orElse(options(files).keys.find(FileOptions).map(name => Unseen(s"$name names a file")))
    case _: JDBCRelation => Some(Unseen("it reads a database over JDBC"))
    case other           => Some(Unseen(s"it reads the unknown source ${other.getClass.getName}"))
  }

  def digest(walk: KeyWalk, plan: PlanDigest, scan: LogicalRelation): String =
    scan.relation match {
      case files: HadoopFsRelation => filesDigest(walk, plan, scan, files)
      case jdbc: JDBCRelation =>
        plan.value(Seq(jdbc.jdbcOptions.parameters.toMap, jdbc.parts.toSeq))
      case other => walk.code.value(other, s"the source ${other.getClass.getName}")
    }

  /** Whether the files' names or times can end up in the rows. */
  def showsMetadata(scan: LogicalRelation, files: HadoopFsRelation): Boolean =
    files.fileFormat.isInstanceOf[BinaryFileFormat] ||
      scan.output.exists(FileSourceMetadataAttribute.unapply(_).nonEmpty)

  /** CSV and JSON readers judge a record by the columns that the whole query asks for. */
  def parsesOnlyWhatIsUsed(plan: LogicalPlan): Boolean =
    plan.collectLeaves().collect { case scan: LogicalRelation => scan.relation }.exists {
      case files: HadoopFsRelation =>
        val reader = options(files)
        val corruptColumn = reader.getOrElse(
          "columnnameofcorruptrecord",
          files.sparkSession.sessionState.conf.columnNameOfCorruptRecord
        )
        reader.get("mode").exists(_.equalsIgnoreCase("dropmalformed")) ||
        files.dataSchema.fieldNames.contains(corruptColumn)
      case _ => false
    }

  def options(files: HadoopFsRelation): Map[String, String] =
    files.options.iterator.map { case (name, value) =>
      name.toLowerCase(Locale.ROOT) -> value
    }.toMap

  private def filesDigest(
      walk: KeyWalk,
      plan: PlanDigest,
      scan: LogicalRelation,
      files: HadoopFsRelation
  ): String = {
    val (listing, table) = OwnJobs.described(walk.scope.sc, "list input files") {
      (files.location.listFiles(Nil, Nil), deltaState(walk, files))
    }
    val conf = walk.scope.sc.hadoopConfiguration
    val readerConf = files.sparkSession.sessionState.newHadoopConfWithOptions(files.options)
    // Spark packs the largest files first, so the order of listing counts only among equals.
    val listed =
      listing.flatMap(folder => folder.files.map(folder.values -> _)).sortBy(-_._2.getLen)
    val read = walk.read(listed.map(_._2.getPath), readerConf)
    val withMetadata = showsMetadata(scan, files)
    if (withMetadata) walk.observesPaths()

    val data = new CatalystData(walk.code.value(_, "a partition value"))
    val hasher = walk.hash.hasher().number(listed.size.toLong)
    listed.foreach { case (partitionValues, file) =>
      val path = file.getPath
      // A bucket's number is part of its files' names.
      hasher.text(if (files.bucketSpec.nonEmpty) path.getName else PathNames.extension(path))
      hasher.text(read(path).digest).number(file.getLen).text(plan.value(file.metadata))
      if (withMetadata) hasher.number(file.getModificationTime)
      data.feed(hasher, partitionValues, files.partitionSchema)
    }
    val reader = Seq[Any](
      files.fileFormat.getClass.getName,
      files.dataSchema,
      files.partitionSchema,
      files.bucketSpec,
      options(files) -- PathOptions,
      table
    )
    hasher.text(plan.value(reader)).text(walk.hadoopSettings(conf)).hex()
  }

  private def isDelta(files: HadoopFsRelation): Boolean =
    files.location.getClass.getName == "org.apache.spark.sql.delta.files.TahoeLogFileIndex"

  /** What a Delta table's log adds to its files: the version read, and how columns map to them. */
  private def deltaState(walk: KeyWalk, files: HadoopFsRelation): Seq[String] =
    if (!isDelta(files)) Nil
    else {
      walk.code.uses(files.fileFormat.getClass)
      val snapshot = Fields.call[AnyRef](files.location, "getSnapshot")
      val version = Fields.call[AnyRef](snapshot, "version").toString
      val name = s"Delta table ${PathNames.shown(files.location.rootPaths.head)}"
      walk.evidence.note(Component("input", name, walk.hash.of(version), shown = Some(version)))
      Seq(version, Fields.call[String](Fields.call[AnyRef](snapshot, "metadata"), "schemaString"))
    }
}
