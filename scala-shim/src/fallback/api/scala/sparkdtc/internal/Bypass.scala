package sparkdtc.internal

import java.io.FileOutputStream
import java.nio.charset.StandardCharsets.UTF_8

import com.fasterxml.jackson.databind.ObjectMapper
import org.apache.spark.{SPARK_VERSION, SparkEnv}

import sparkdtc.CheckpointViolation

/** Tells the `harness` command of a mark that did nothing. */
object Bypass {
  private val Reason = s"checkpoints are not available on this Spark ($SPARK_VERSION)."
  private val Own = Seq("sparkdtc.package$", "sparkdtc.Checkpointed", "sparkdtc.DatasetMarks")

  def report(label: String): Unit = {
    def setting(name: String) =
      Option(SparkEnv.get).fold(sys.props.get(name))(_.conf.getOption(name))
    val mode = setting("spark.dtc.checkpoints").getOrElse("on")
    if (setting("spark.dtc.store").nonEmpty && mode != "off") {
      val site = new Throwable().getStackTrace.tail
        .find(frame => !Own.exists(frame.getClassName.startsWith))
        .fold("checkpoint")(frame => s"${frame.getFileName}:${frame.getLineNumber}")
      val name = Option(label).filter(_.nonEmpty).getOrElse(site)
      val violation =
        Some(s"Checkpoint $name bypassed, which --checkpoints strict forbids: $Reason")
          .filter(_ => mode == "strict")
      val event = new ObjectMapper().createObjectNode()
      event.put("type", "checkpoint").put("name", name).put("site", site)
      event.put("outcome", "bypass").put("reason", Reason).put("violation", violation.orNull)
      sys.env.get("HARNESS_EVENTS").foreach(append(_, event.toString))
      violation.foreach(message => throw new CheckpointViolation(message))
    }
  }

  private def append(file: String, line: String): Unit = {
    val out = new FileOutputStream(file, true)
    try out.write((line + "\n").getBytes(UTF_8))
    finally out.close()
  }
}
