package sparkdtc.internal.runner

import java.lang.management.{ManagementFactory, MemoryType}

/** What a kept JVM uses. The command decides from it when to start a new one. */
object Health {

  /** A full collection takes a moment, so it waits until this much more is in use. */
  private val CollectAfterBytes = 48L << 20
  private val MostThreads = 1000
  private val MostHeapShare = 0.85

  private var settled = Option.empty[Map[String, Long]]
  private var lastCollected = 0L

  def now(): Map[String, Any] =
    usage() ++ Map[String, Any](
      "maxHeapBytes" -> Runtime.getRuntime.maxMemory,
      "settled" -> settled
    )

  /** For Python. */
  def json(): String = Json.print(now())

  /** Call it after each request, once what that held is let go. */
  def settle(): Unit = {
    def held = { val all = usage(); all("heapBytes") + all("metaspaceBytes") }
    if (held > lastCollected + CollectAfterBytes) {
      System.gc()
      lastCollected = held
    }
    settled = settled.orElse(Some(usage()))
  }

  /** What earlier suites have left that would slow the next one down, or starve it. */
  private[runner] def burden(threadsAtStart: Int): Option[String] = {
    val (threads, heap) = (Thread.activeCount - threadsAtStart, Runtime.getRuntime.maxMemory)
    def isFull = usage()("heapBytes") > heap * MostHeapShare
    if (threads > MostThreads) Some(s"$threads more threads are running")
    else if (isFull && { System.gc(); isFull })
      Some(s"${usage()("heapBytes") >> 20} of the ${heap >> 20} MB of heap are still in use")
    else None
  }

  private def usage(): Map[String, Long] = {
    val pools = Classes.listOf(ManagementFactory.getMemoryPoolMXBeans)
    val lasting =
      pools.filter(one => one.getType == MemoryType.HEAP && !one.getName.contains("Eden"))
    Map(
      "heapBytes" -> lasting.map(_.getUsage.getUsed).sum,
      "metaspaceBytes" -> pools.filter(_.getName == "Metaspace").map(_.getUsage.getUsed).sum,
      "threads" -> ManagementFactory.getThreadMXBean.getThreadCount.toLong
    )
  }
}
