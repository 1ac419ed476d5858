package sparkdtc.internal.runner

import java.lang.reflect.Modifier

import org.apache.spark.sql.dtc.runner.RunPlugin
import org.scalatest.{Args, ConfigMap, DoNotDiscover, DynaTags, Filter, Suite, WrapWith}

import sparkdtc.internal.Events

/** The driver's main class for ScalaTest. Its argument is the plan's file. */
object RunSuites {
  private val Unselected = "sparkdtc.Unselected"

  def main(args: Array[String]): Unit = {
    RunPlugin.watch()
    val plan = new Plan(args(0))
    Events.emit("run-start")
    plan.targets.foreach { name =>
      Events.emit("suite", "id" -> name)
      // Even a linkage error or a stack overflow is one suite's trouble, not the next one's.
      try load(name).foreach(run(_, plan))
      catch { case thrown: Throwable => Verdict.of("error", thrown).emit(name, 0) }
    }
    RunPlugin.settle()
    Events.emit("run-end")
    // Threads that a test left behind must not keep the driver alive.
    System.exit(0)
  }

  /** Follows ScalaTest's own rules of discovery. */
  private def load(name: String): Option[Suite] = {
    val found = Class.forName(name, false, Thread.currentThread.getContextClassLoader)
    val hidden =
      Modifier.isAbstract(found.getModifiers) || found.isAnnotationPresent(classOf[DoNotDiscover])
    if (hidden) None
    else if (found.isAnnotationPresent(classOf[WrapWith])) {
      val wrapper = found.getAnnotation(classOf[WrapWith]).value
      Some(wrapper.getDeclaredConstructor(classOf[Class[_]]).newInstance(found))
    } else if (classOf[Suite].isAssignableFrom(found)) {
      found.getConstructors.find(_.getParameterCount == 0).map(_.newInstance().asInstanceOf[Suite])
    } else None
  }

  private def run(suite: Suite, plan: Plan): Unit = {
    val reporter = new EventReporter
    val suites = withNested(suite)
    def wanted(owner: Suite, test: String): Boolean = {
      val tags = owner.tags.getOrElse(test, Set.empty[String])
      plan.selects(reporter.idOf(owner.suiteId, test)) && !tags.exists(plan.excludeTags) &&
      (plan.includeTags.isEmpty || tags.exists(plan.includeTags))
    }
    val ids = suites.flatMap { owner =>
      owner.testNames.toSeq.filter(wanted(owner, _)).map(reporter.idOf(owner.suiteId, _))
    }
    if (ids.nonEmpty || plan.selectsAll && plan.includeTags.isEmpty) {
      Events.emit("selected", "ids" -> ids)
      val marks = suites.map { owner =>
        owner.suiteId -> owner.testNames.filterNot(wanted(owner, _)).map(_ -> Set(Unselected)).toMap
      }
      val filter = Filter(
        tagsToExclude = Set("org.scalatest.Ignore", Unselected),
        dynaTags = DynaTags(Map.empty, marks.toMap)
      )
      val arguments = Args(reporter, filter = filter, configMap = new ConfigMap(plan.config))
      val status = suite.run(None, arguments)
      status.waitUntilCompleted()
      status.unreportedException.foreach(thrown => throw thrown)
    }
  }

  private def withNested(suite: Suite): Seq[Suite] = suite +: suite.nestedSuites.flatMap(withNested)
}
