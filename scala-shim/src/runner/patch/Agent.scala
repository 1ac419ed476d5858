package org.apache.spark.sql.dtc.runner

import java.lang.instrument.Instrumentation

import scala.util.Try

/** The entry of the Java agent. It must load none of Spark's libraries, such as ASM. */
object Agent {

  /** Before Java 24, the JVM crashes on an archived class of Java 5 or older if it took the
    * superclass from the archive before any class was redefined, and the class after (JDK-8342303).
    * Tracing and mocking libraries redefine classes, so the first time is now.
    */
  def premain(argument: String, instrumentation: Instrumentation): Unit = {
    Try(instrumentation.retransformClasses(getClass))
    Patches.install(argument, instrumentation)
  }
}
