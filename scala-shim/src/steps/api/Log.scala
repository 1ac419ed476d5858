package org.apache.spark.sql.dtc.steps

import java.io.FileOutputStream
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Paths}

import scala.collection.mutable

import com.fasterxml.jackson.databind.JsonNode
import org.slf4j.LoggerFactory

import sparkdtc.internal.{Events, Json}
import sparkdtc.internal.compat.Using

/** One `stepLog` or `step_log`, or the whole of a run with `--steps`.
  *
  * @param settings
  *   by their names after `spark.dtc.steps.`; a wrong one throws `IllegalArgumentException`
  */
final class Log(
    private[steps] val settings: Map[String, String],
    private[steps] val isPythons: Boolean
) {
  Options.read(Seq(settings.get))

  private val taken = mutable.ArrayBuffer.empty[(JsonNode, Seq[(String, String)])]

  /** In the order of the calls. */
  def steps: Seq[JsonNode] = inOrder.map(_._1)

  /** Each with its level. */
  def lines: Seq[(String, String)] = inOrder.flatMap(_._2)

  private def inOrder = synchronized(taken.toVector).sortBy(_._1.path("id").asLong)

  private[steps] def take(step: JsonNode, lines: Seq[(String, String)]): Unit =
    synchronized(taken += step -> lines): Unit
}

private object Log {
  private val logger = LoggerFactory.getLogger("sparkdtc.steps")

  def isUnderCommand: Boolean = sys.env.contains("HARNESS_EVENTS")

  def write(step: JsonNode, lines: Seq[(String, String)], to: Seq[Log], options: Options): Unit = {
    to.foreach(_.take(step, lines))
    if (isUnderCommand) Events.emit("step", "step" -> step)
    // Python has an ordinary logger of its own.
    if (to.nonEmpty && !to.exists(_.isPythons)) lines.foreach { case (level, line) =>
      if (level == "warning") logger.warn(line) else logger.info(line)
    }
    options.file.foreach { file =>
      Unmeasured.guard(append(file, step)).left.foreach { failure =>
        Events.warn(s"The step log was not written to $file: ${failure.getClass.getSimpleName}.")
      }
    }
  }

  private def append(file: String, step: JsonNode): Unit = synchronized {
    Files.createDirectories(Paths.get(file).toAbsolutePath.getParent)
    val line = Json.obj("schemaVersion" -> 1, "step" -> step)
    Using.resource(new FileOutputStream(file, true))(
      _.write((Json.print(line) + "\n").getBytes(UTF_8))
    )
  }
}
