package sparkdtc.internal.store

import java.net.InetAddress
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Paths}
import java.util.concurrent.{ScheduledThreadPoolExecutor, TimeUnit}

import scala.util.Try

import sparkdtc.internal.Json

/** Tells a collector that a folder with no manifest is still being written. */
private[store] final class Lease(backend: Backend, folder: String, renewMs: Long = 20000) {
  private val file = s"$folder/${Names.Lease}"

  backend.write(file, Lease.holder)

  private val renewal = Lease.timer.scheduleWithFixedDelay(
    () => renew(),
    renewMs,
    renewMs,
    TimeUnit.MILLISECONDS
  )

  /** Never throws. */
  def release(): Unit = synchronized {
    renewal.cancel(false)
    Faults.quietly(backend.delete(file))
  }

  /** For Spark's scheduler thread, which must not wait for a store. */
  def releaseSoon(): Unit = Lease.timer.execute(() => release())

  private def renew(): Unit = synchronized(Faults.quietly(backend.touch(file)))
}

private object Lease {
  private val timer = {
    val executor = new ScheduledThreadPoolExecutor(
      1,
      (work: Runnable) => {
        val thread = new Thread(work, "dtc-store-lease")
        thread.setDaemon(true)
        thread
      }
    )
    executor.setRemoveOnCancelPolicy(true)
    executor.setKeepAliveTime(1, TimeUnit.MINUTES)
    executor.allowCoreThreadTimeOut(true)
    executor
  }

  private lazy val holder: Array[Byte] = {
    // The kernel's answer needs no name lookup, which can be slow or fail.
    val host = Try(Files.readString(Paths.get("/proc/sys/kernel/hostname")).trim)
      .orElse(Try(InetAddress.getLocalHost.getHostName))
      .getOrElse("unknown")
    val pid = ProcessHandle.current().pid()
    Json
      .print(Json.obj("formatVersion" -> Manifest.Version, "host" -> host, "pid" -> pid))
      .getBytes(UTF_8)
  }
}
