package sparkdtc.internal.equality

import java.nio.file.{Files, Path, Paths => FilePaths, StandardCopyOption}
import java.util.UUID

import org.apache.spark.sql.types.StructType

import sparkdtc.EqualityOptions
import sparkdtc.internal.equality.Inputs.Table
import sparkdtc.internal.equality.SnapshotFile.{MostBytes, MostRows}

/** Compares rows with a golden file, or renews it. */
private[sparkdtc] object Snapshot {
  private val Renew = "run with --update-snapshots, or with HARNESS_UPDATE_SNAPSHOTS=1"

  def check(actual: Input, target: AnyRef, options: EqualityOptions): Unit = {
    val isUpdate = sys.env.get("HARNESS_UPDATE_SNAPSHOTS").exists(Set("1", "true"))
    check(actual, pathOf(target), options, isUpdate)
  }

  def check(actual: Input, path: Path, options: EqualityOptions, isUpdate: Boolean): Unit = {
    Options.check(options)
    if (Files.isDirectory(path)) Usage.fail(s"The snapshot $path is a folder. Name a file.")
    // Reading a named pipe would wait for ever.
    else if (Files.exists(path) && !Files.isRegularFile(path))
      Usage.fail(s"The snapshot $path is no plain file. Name one.")
    else if (isUpdate) write(path, render(gather(actual), options))
    else if (!Files.exists(path))
      Failures.fail(
        new AssertionError(s"There is no snapshot ${path.toAbsolutePath}. To write it, $Renew.")
      )
    else {
      val file = SnapshotFile.read(path)
      if (options.ordered && !file.isOrdered)
        Usage.fail(s"The snapshot $path does not keep the order of its rows. To renew it, $Renew.")
      if (file.schema.isEmpty != actual.schema.isEmpty)
        Usage.fail(s"Only one of actual and the snapshot $path is of an RDD. To renew it, $Renew.")
      val ofSchemas = actual.schema.zip(file.schema).toList.map { case (ours, theirs) =>
        Comparison.ofSchemas(asStored(ours), theirs, options)
      }
      val diff = ofSchemas.find(!_.isEqual).getOrElse {
        Comparison.ofRows(gather(actual), Table(file.schema, Rows.Local(file.rows)), options)
      }
      Failures.raise(diff, options, s"\nExpected is the snapshot $path. To renew it, $Renew.")
    }
  }

  private def pathOf(target: AnyRef): Path = target match {
    case text: String       => FilePaths.get(text)
    case path: Path         => path
    case file: java.io.File => file.toPath
    case _ => Usage.fail("Name a snapshot by its path: a String, a Path or a File.")
  }

  private def asStored(schema: StructType): StructType =
    Shape.of(schema).kept.asInstanceOf[StructType]

  private def gather(actual: Input): Table = Inputs.withSettingsOf(actual) {
    val shape = actual.schema.map(Shape.of)
    val rows = Inputs.rows(actual, shape, Side.Actual, new Objects(Nil, withBodies = true))
    val codec = new Codec(shape.fold(IndexedSeq.empty[IndexedSeq[String]])(_.allNames))
    Held.using(Seq(rows), codec, MostRows.toLong) { held =>
      if (held.head.size > MostRows || held.head.bytes > 4L * MostBytes) SnapshotFile.refuseSize()
      Table(actual.schema.map(asStored), Rows.Local(held.head.collect()))
    }
  }

  /** Ignored columns stay out of the file, where they would change at every renewal. */
  private def render(table: Table, options: EqualityOptions): Array[Byte] = {
    val values =
      Held.using(Seq(table.rows), new Codec(Vector.empty), MostRows.toLong)(_.head.collect())
    val sample = values.headOption.map(Schemaless.row)
    val criteria = table.schema
      .flatMap(schema => Comparison.criteriaFor(schema, schema, options).toOption)
      .getOrElse(Criteria(options, Paths.inRows(sample.toSeq, options), None))
    val rows: IndexedSeq[Value] =
      values.map(Comparison.preparation(table, Side.Actual, criteria, sample))
    // Keys that repeat are as wrong now as they will be when the snapshot is read.
    if (options.keys.nonEmpty) Comparison.ofRows(table, table, options)
    val schema = criteria.shape.map(_.kept.asInstanceOf[StructType])
    SnapshotFile(schema, options.ordered, if (options.ordered) rows else rows.sorted).bytes
  }

  private def write(path: Path, bytes: Array[Byte]): Unit =
    if (!Files.exists(path) || !java.util.Arrays.equals(Files.readAllBytes(path), bytes)) {
      val folder = path.toAbsolutePath.getParent
      if (!Files.isDirectory(folder)) Files.createDirectories(folder)
      val draft = Files.write(folder.resolve(s".${UUID.randomUUID}.tmp"), bytes)
      Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE)
      println(s"Wrote the snapshot $path")
    }
}
