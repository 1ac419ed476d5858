package sparkdtc.plugin

import scala.sys.process.{Process, ProcessLogger}

import sbt._
import sbt.Keys._
import sbt.complete.DefaultParsers.spaceDelimited

/** `test`, `testOnly` and `testQuick` on a cluster. sbt compiles, and the command does the rest. */
object SparkDtcPlugin extends AutoPlugin {
  object autoImport {
    val testOnCluster: InputKey[Unit] = inputKey("Runs all tests through the harness.")
    val testOnlyOnCluster: InputKey[Unit] = inputKey("Runs the tests whose id matches a pattern.")
    val testQuickOnCluster: InputKey[Unit] =
      inputKey("Runs the tests that failed, never ran, or are affected by a change.")
    val harnessCommand: SettingKey[Seq[String]] = settingKey("What starts the harness.")
    val harnessOptions: SettingKey[Seq[String]] = settingKey("Flags for every run of the harness.")
  }
  import autoImport._

  override def requires: Plugins = plugins.JvmPlugin
  override def trigger: PluginTrigger = allRequirements

  override def globalSettings: Seq[Def.Setting[_]] =
    Seq(harnessCommand := Seq("harness"), harnessOptions := Nil)

  override def projectSettings: Seq[Def.Setting[_]] =
    forward(testOnCluster, "test-on-cluster") ++
      forward(testOnlyOnCluster, "test-only-on-cluster") ++
      forward(testQuickOnCluster, "test-quick-on-cluster")

  private def forward(key: InputKey[Unit], command: String): Seq[Def.Setting[_]] = Seq(
    // One run takes all aggregated modules, so that a pattern need not match in each of them.
    key / aggregate := false,
    key := Def.inputTaskDyn {
      val arguments = harnessOptions.value ++ spaceDelimited("<argument>").parsed
      val build = Project.extract(state.value)
      val modules = SparkDtcDescription.aggregated(build, thisProjectRef.value)
      val withIntegration = arguments.takeWhile(_ != "--").contains("--integration")
      val description = SparkDtcDescription.describe(build, modules, true, withIntegration)
      val line = harnessCommand.value ++ Seq(command, "--build", "sbt") ++ arguments
      val (folder, log) = (baseDirectory.value, streams.value.log)
      // Always the same path, or the quick run would see a changed environment.
      val file = target.value / "spark-dtc-description.json"
      Def.task {
        IO.write(file, description.value)
        try run(line, folder, file, log)
        finally IO.delete(file)
      }
    }.evaluated
  )

  /** Given the description, the command starts no second sbt, which would fight this one. */
  private def run(line: Seq[String], folder: File, description: File, log: Logger): Unit = {
    val builder = Process(line, folder, "HARNESS_SBT_DESCRIPTION" -> description.getPath)
    val process =
      try builder.run(ProcessLogger(log.info(_)))
      catch {
        case _: java.io.IOException =>
          throw new MessageOnlyException(
            s"${line.head} cannot be started. Install spark-dtc-harness, or set harnessCommand."
          )
      }
    // Cancelling the task must end the run too.
    val code =
      try process.exitValue()
      finally process.destroy()
    if (code == 1) throw new TestsFailedException
    if (code != 0) throw new MessageOnlyException(s"The harness ended with exit code $code.")
  }
}
