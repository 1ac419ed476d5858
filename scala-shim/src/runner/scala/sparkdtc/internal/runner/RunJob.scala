package sparkdtc.internal.runner

import java.lang.reflect.{Method, Modifier}

import org.apache.spark.sql.dtc.runner.RunPlugin

import sparkdtc.internal.Events

/** The driver's main class for a submitted job. Its argument is the plan's file. */
object RunJob {
  def main(args: Array[String]): Unit = {
    RunPlugin.watch()
    val plan = new Plan(args(0))
    val name = plan.targets.head
    Events.emit("run-start")
    mainOf(name) match {
      case None =>
        val problem = s"$name is not a class with a main method in src/main or lib/."
        Events.emit("run-end", "misuse" -> s"$problem Give its full name, such as example.Main.")
      case Some(method) =>
        Events.emit("test-start", "id" -> name)
        val verdict =
          try {
            method.invoke(null, plan.args.toArray)
            Verdict.passed
          } catch { case thrown: Throwable => Verdict.of("failed", thrown) }
        verdict.emit(name, 0)
        Events.emit("run-end")
        verdict.trace.foreach { trace =>
          System.err.println(trace)
          System.exit(1)
        }
    }
  }

  private def mainOf(name: String): Option[Method] =
    try {
      val found = Class.forName(name, false, Thread.currentThread.getContextClassLoader)
      Some(found.getMethod("main", classOf[Array[String]]))
        .filter(method => Modifier.isStatic(method.getModifiers))
    } catch { case _: ClassNotFoundException | _: NoSuchMethodException => None }
}
