package sparkdtc.internal

import java.io.FileOutputStream
import java.nio.charset.StandardCharsets.UTF_8

import org.slf4j.LoggerFactory

/** The driver's end of the event channel: one JSON line per event, appended to the run's file.
  *
  * The JVM and Python append to the same file, each line in one write, so the file's order is the
  * order in which things happened. Without the `harness` command there is no file, and events go to
  * the ordinary log.
  */
object Events {
  private val log = LoggerFactory.getLogger("sparkdtc")

  def emit(eventType: String, fields: (String, Any)*): Unit = {
    val line = Json.print(Json.obj(("type" -> eventType) +: fields: _*))
    sys.env.get("HARNESS_EVENTS") match {
      case Some(file)                     => append(file, line)
      case None if eventType == "warning" => log.warn(line)
      case None                           => log.info(line)
    }
  }

  def warn(message: String): Unit = emit("warning", "message" -> message)

  /** Keeps the stack trace behind a one-line reason, in the log alone. */
  def trace(message: String, failure: Throwable): Unit = log.warn(message, failure)

  private def append(file: String, line: String): Unit = synchronized {
    // A stream, not a channel: a channel closes itself when the calling thread is interrupted.
    val out = new FileOutputStream(file, true)
    try out.write((line + "\n").getBytes(UTF_8))
    finally out.close()
  }
}
