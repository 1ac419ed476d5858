package org.apache.spark.sql.dtc.steps

import java.nio.file.{Files, Paths}
import java.nio.file.attribute.PosixFilePermissions

import scala.util.Try

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.json.{JSONOptions, JacksonGenerator}
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.types.{StructField, StructType}

import sparkdtc.internal.{Events, Json}
import sparkdtc.internal.compat.Using
import sparkdtc.internal.key.HashAlgorithm

/** Saves each sample as it is drawn: `rows.jsonl`, and `sample.json` with the schema. The driver
  * writes them itself, since a Parquet job would take longer than all the rest of the log.
  */
private final class Saver(options: Options, privacy: Privacy) {

  def save(source: LogicalPlan, frame: Frame): Frame =
    options.sampleFolder.filter(_ => options.samples && frame.profile.isWhole).fold(frame) { root =>
      Unmeasured.guard(write(root, source, frame)) match {
        case Right(folder) => frame.copy(design = frame.design.map(_.copy(saved = Some(folder))))
        case Left(failure) =>
          Events
            .warn(s"A step log's sample was not saved in $root: ${failure.getClass.getSimpleName}.")
          frame
      }
    }

  private def write(root: String, source: LogicalPlan, frame: Frame): String = {
    val design = frame.design.get
    val schema = StructType(frame.columns.map(one => StructField(privacy.name(one), one.dataType)))
    // The same work replaces its earlier sample, so the folder does not grow from run to run.
    val shape = source.collect { case node =>
      val paths = Inputs.filesOf(node).toSeq.flatMap(_.location.rootPaths)
      (node.nodeName +: paths) ++ node.expressions.map(_.toString.replaceAll("#\\d+", ""))
    }
    val name = HashAlgorithm.Xxh64.of(shape.flatten.map(_.toString) :+ design.method: _*)
    val folder = Files.createDirectories(Paths.get(root, name).toAbsolutePath)
    // Not every file system has such permissions.
    Try(Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------")))
    val isHidden = frame.columns.map(privacy.hides).toArray
    val formats = Map(
      "timestampFormat" -> "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
      "timestampNTZFormat" -> "yyyy-MM-dd'T'HH:mm:ss.SSSSSS"
    )
    Using.resource(Files.newBufferedWriter(folder.resolve(SavedSample.Rows))) { out =>
      val json = new JacksonGenerator(schema, out, new JSONOptions(formats, "UTC"))
      frame.profile.held.foreach { row =>
        json.write(InternalRow.fromSeq(schema.indices.map { at =>
          if (isHidden(at) || row.isNullAt(at)) null else row.get(at, schema(at).dataType)
        }))
        json.writeLineEnding()
      }
      json.close()
    }
    val about = Json.obj(
      "version" -> SavedSample.Version,
      "method" -> design.method,
      "seed" -> options.seed,
      "weight" -> design.weight,
      "masked" -> schema.fieldNames.indices.filter(isHidden(_)).map(schema(_).name),
      "schema" -> Json.parse(schema.json)
    )
    Files.writeString(folder.resolve(SavedSample.About), Json.print(about))
    folder.toString
  }
}
