package sparkdtc.internal.runner

import java.io.FileOutputStream
import java.nio.charset.StandardCharsets.UTF_8

/** The runner's end of the event stream; see `harness/protocol/events.ts`. Without the command there
  * is no stream, and nothing is said.
  */
object Channel {
  private val WatchIntervalMs = 20L
  private val WarmIntervalMs = 250L

  // A stream, not a channel: a channel closes itself when the calling thread is interrupted.
  private val file = sys.env.get("HARNESS_EVENTS").map(new FileOutputStream(_, true))

  /** One write for each line, because the engine and Python append to the same file. */
  def emit(eventType: String, fields: (String, Any)*): Unit = file.foreach { out =>
    val line = Json.print(fields.toMap + ("type" -> eventType)) + "\n"
    out.synchronized(out.write(line.getBytes(UTF_8)))
  }

  def warn(message: String): Unit = emit("warning", "message" -> message)

  /** Calls `tick` while the command lives, and ends the driver if the command is killed outright. A
    * warm driver outlives its commands.
    */
  def watch(tick: () => Unit): Unit = if (file.isDefined) {
    val command = sys.env.get("HARNESS_COMMAND_PID").map(pid => ProcessHandle.of(pid.toLong))
    val thread = new Thread(
      () => {
        while (command.forall(found => found.isPresent && found.get.isAlive)) {
          try {
            tick()
            Thread.sleep(if (command.isEmpty) WarmIntervalMs else WatchIntervalMs)
          } catch { case _: InterruptedException | _: OutOfMemoryError => () }
        }
        System.exit(1)
      },
      "dtc-watch"
    )
    thread.setDaemon(true)
    thread.start()
  }
}
