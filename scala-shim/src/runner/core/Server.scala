package sparkdtc.internal.runner

import java.io.{BufferedReader, IOException}
import java.net.{StandardProtocolFamily, UnixDomainSocketAddress}
import java.nio.ByteBuffer
import java.nio.channels.{Channels, SelectionKey, Selector, ServerSocketChannel, SocketChannel}
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Path, Paths}
import java.util.concurrent.{CountDownLatch, TimeUnit}
import java.util.concurrent.atomic.AtomicBoolean

import scala.util.Try

/** Keeps a JVM for later commands, one at a time; see `harness/project/daemon/connection.ts`. */
object Server {
  private val TickMs = 1000L
  private val FirstIdleSeconds = 60.0
  private val ExitMs = 15000L
  private val TidyMs = 15000L
  private val isRetired = new AtomicBoolean

  /** The folder of this JVM, if it was started to be kept. */
  val home: Option[Path] = sys.env.get("HARNESS_DAEMON_HOME").map(Paths.get(_))

  /** `work` gives a request's answer. `tidy` comes after it, when the command no longer waits. */
  private[runner] def serve(work: Fields => Map[String, Any], tidy: () => Unit): Nothing = {
    val socket = home.get.resolve("socket")
    val listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX)
    listener.bind(UnixDomainSocketAddress.of(socket)).configureBlocking(false)
    val selector = Selector.open()
    listener.register(selector, SelectionKey.OP_ACCEPT)
    var (idleSince, idleSeconds) = (System.nanoTime(), FirstIdleSeconds)
    var needed = Seq(socket)
    try
      while (
        (System.nanoTime() - idleSince) / 1e9 < idleSeconds && needed.forall(Files.exists(_))
      ) {
        selector.select(TickMs)
        selector.selectedKeys.clear()
        for (command <- Option(listener.accept()); request <- converse(command, work)) {
          inTime(tidy)
          Health.settle()
          idleSince = System.nanoTime()
          idleSeconds = request.text("idleSeconds").get.toDouble
          needed = Seq(socket) ++ request.text("project").map(Paths.get(_))
        }
      }
    catch {
      case thrown: Throwable =>
        thrown.printStackTrace()
        retire(s"it failed with ${thrown.getClass.getName}", code = 1)
    }
    retire("")
  }

  /** Ends this JVM. The next run shows `reason`. */
  def retire(reason: String, code: Int = 0): Nothing = {
    home.filterNot(_ => isRetired.getAndSet(true)).foreach { folder =>
      Try(Files.writeString(folder.resolve("retired"), reason))
      Try(Files.delete(folder.resolve("socket")))
    }
    // No command is left to end a JVM whose shutdown hook hangs.
    background("dtc-halt") {
      Thread.sleep(ExitMs)
      Runtime.getRuntime.halt(code)
    }
    sys.exit(code)
  }

  /** A stream that does not stop would keep this JVM, and its cores, for ever. */
  private def inTime(tidy: () => Unit): Unit = {
    val done = new CountDownLatch(1)
    background("dtc-watch-tidying") {
      if (!done.await(TidyMs, TimeUnit.MILLISECONDS))
        retire("what the last run left could not be cleared")
    }
    try tidy()
    finally done.countDown()
  }

  /** Gives the request, if there was one. */
  private def converse(command: SocketChannel, work: Fields => Map[String, Any]): Option[Fields] =
    try {
      val lines = new BufferedReader(Channels.newReader(command, UTF_8))
      val line = Try { send(command, Health.now()); lines.readLine() }.toOption.flatMap(Option(_))
      line.map(text => new Fields(Json.parse(text))).map { request =>
        val isDone = new AtomicBoolean
        background("dtc-watch-command") {
          Try(lines.read())
          if (!isDone.get) retire("its last run did not finish")
        }
        val answer = work(request)
        isDone.set(true)
        System.out.flush()
        System.err.flush()
        try send(command, answer)
        catch { case _: IOException => () }
        request
      }
    } finally command.close()

  private def send(command: SocketChannel, message: Map[String, Any]): Unit = {
    val bytes = ByteBuffer.wrap((Json.print(message) + "\n").getBytes(UTF_8))
    while (bytes.hasRemaining) command.write(bytes)
  }

  private def background(name: String)(body: => Unit): Unit = {
    val thread = new Thread(() => body, name)
    thread.setDaemon(true)
    thread.start()
  }
}
