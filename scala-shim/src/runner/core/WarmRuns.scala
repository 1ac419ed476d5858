package sparkdtc.internal.runner

import java.io.File
import java.util.concurrent.FutureTask

/** Carries out one plan after another in this JVM, each with its own copy of the project's classes. */
private final class WarmRuns(contexts: Contexts) {
  private val libraries = Classes.loader
  private val state = new JvmState
  private val processes = Stragglers.processes()

  def serve(): Nothing = Server.serve(perform, () => tidy())

  private def perform(request: Fields): Map[String, Any] = {
    val plan = new Plan(request.text("plan").get)
    val loader = new ProjectLoader(plan.code)
    ProjectLoader.handThreadsTo(loader, _.isInstanceOf[WarmRuns.BetweenRuns])
    Classes.loader = loader
    System.setProperty("spark.dtc.projectCode", loader.folders.mkString(File.pathSeparator))
    WarmRuns.copiedDefaults = if (JvmDefaults.areCopied) Some(new JvmDefaults) else None
    val run = new FutureTask[Unit](() => {
      contexts.begin(request.text("jar"))
      RunSuites.run(new Driver(plan, contexts, request.text("resume")))
      state.runExitWork()
    })
    // A thread of its own, because thread-local values would outlive the run.
    val thread = new Thread(run, "main")
    thread.setContextClassLoader(loader)
    thread.start()
    thread.join()
    run.get()
    Map.empty
  }

  private def tidy(): Unit = {
    val objection =
      contexts.release().orElse(state.restore()).orElse(Stragglers.processSince(processes))
    objection.foreach(Server.retire(_))
    ProjectLoader.handThreadsTo(new WarmRuns.BetweenRuns(libraries))
    Classes.loader = libraries
  }
}

private object WarmRuns {

  /** Marks the threads that are due the next run's loader, and lets the last one's be collected. */
  private final class BetweenRuns(libraries: ClassLoader) extends ClassLoader(libraries)

  /** What code says when it expects the project on the JVM's own class path, or a fresh JVM. */
  private val Symptoms = (
    "ClassNotFoundException|NoClassDefFoundError|LinkageError|IllegalAccessError|" +
      "ScalaReflectionException|ServiceConfigurationError|InvalidClassException|CompileException|" +
      "InstanceAlreadyExistsException|BindException|No suitable driver|factory already defined|" +
      "cannot assign instance of|class (\\S+) cannot be cast to class \\1 |" +
      "(sessionState|sharedState)\\(\\)\" is null"
  ).r

  /** Those of this run's start, if a library had its copy of them before. */
  @volatile private var copiedDefaults = Option.empty[JvmDefaults]

  /** One that the tests have set, and that a library might have seen in a cold driver only. */
  def unseenProperty: Option[String] = copiedDefaults.flatMap(_.changedProperties.headOption)

  /** A library's class that the project has too. The library would not use that one here. */
  def overridden: Option[String] = Classes.loader match {
    case project: ProjectLoader => project.overridden
    case _                      => None
  }

  /** Why a cold driver must have the last word on this failure. */
  def suspicion(trace: String): Option[String] =
    Server.home.flatMap(_ => Symptoms.findFirstIn(trace))
}
