package sparkdtc.internal.runner

import java.lang.reflect.{Method, Modifier}

/** The driver's main class for a submitted job. Its argument is the plan's file. */
object RunJob {
  def main(args: Array[String]): Unit = {
    val contexts = Contexts.load()
    contexts.watch(steers = false)
    val plan = new Plan(args(0))
    val name = plan.targets.head
    Channel.emit("run-start")
    mainOf(name) match {
      case None =>
        val problem = s"$name is not a class with a main method in the project or its libraries."
        Channel.emit("run-end", "misuse" -> s"$problem Give its full name, such as example.Main.")
      case Some(method) =>
        Channel.emit("test-start", "id" -> name)
        val verdict =
          try {
            method.invoke(null, plan.args.toArray)
            Verdict.passed
          } catch { case thrown: Throwable => Verdict.failed(thrown) }
        Classes.call("org.apache.spark.sql.dtc.Hooks", "afterJob")
        contexts.settle()
        verdict.emit(name, 0)
        Channel.emit("run-end")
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
