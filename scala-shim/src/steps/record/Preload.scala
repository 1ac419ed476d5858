package org.apache.spark.sql.dtc.steps

import java.io.File
import java.util.zip.ZipFile

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.Using

/** Loading the log's classes is much of what it costs a short job, so another thread does that
  * while the driver plans the job's own query.
  */
private object Preload {
  private val Folder = getClass.getPackage.getName.replace('.', '/') + "/"

  lazy val start: Unit = {
    val thread = new Thread(() => Unmeasured.guard(loadAll()): Unit, "dtc-steps-preload")
    thread.setDaemon(true)
    thread.start()
  }

  private def loadAll(): Unit = {
    val jar = new File(getClass.getProtectionDomain.getCodeSource.getLocation.toURI)
    val files = Using.resource(new ZipFile(jar))(_.entries.asScala.map(_.getName).toVector)
    for (file <- files if file.startsWith(Folder) && file.endsWith(".class")) {
      // Only a closure is sure to have no initialiser, which could wait for another thread's.
      val isClosure = file.contains("anonfun")
      Class.forName(
        file.stripSuffix(".class").replace('/', '.'),
        isClosure,
        getClass.getClassLoader
      )
    }
  }
}
