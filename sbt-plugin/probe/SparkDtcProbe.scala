package sparkdtc.plugin

import java.util.UUID

import sbt._
import sbt.Keys._

/** What the command loads into a build for one run of sbt. They talk through files, and
  * harness/project/build/exchange.ts is the other side.
  */
object SparkDtcProbe extends AutoPlugin {
  private val sparkDtcDescribe = taskKey[Unit]("Compiles, and describes the build to the harness.")

  override def requires: Plugins = plugins.JvmPlugin
  override def trigger: PluginTrigger = allRequirements

  override def projectSettings: Seq[Def.Setting[_]] = Seq(Compile, Test).map { config =>
    config / unmanagedJars := {
      val own = (config / unmanagedJars).value
      val known =
        (config / managedClasspath).value ++ (Compile / unmanagedBase).value.*("*.jar").classpath
      own ++ ask((own ++ known).map(_.data)).map(Attributed.blank)
    }
  }

  override def globalSettings: Seq[Def.Setting[_]] = Seq(
    sparkDtcDescribe / aggregate := false,
    sparkDtcDescribe := Def.taskDyn {
      val build = Project.extract(state.value)
      val flags = request("flags")
      val description = SparkDtcDescription.describe(
        build,
        choose(build),
        flags.contains("tests"),
        flags.contains("integration"),
        SparkDtcSteps.describe(build)
      )
      Def.task(write("description", description.value))
    }.value
  )

  private def choose(build: Extracted): Seq[ProjectRef] = {
    val all = build.structure.allProjectRefs
    val project = file(request("project").head)
    def base(ref: ProjectRef): File = build.get(ref / baseDirectory).getCanonicalFile
    def in(folder: File): Seq[ProjectRef] = all.filter(base(_) == folder) match {
      case Seq() => all.filter(base(_).toPath.startsWith(folder.toPath))
      case exact => exact
    }
    def named(text: String): Seq[ProjectRef] =
      all.filter(ref => ref.project == text || build.getOpt(ref / name).contains(text)) match {
        case Seq() => in(IO.resolve(project, file(text)).getCanonicalFile)
        case found => found
      }
    val wanted = request("modules")
    val isTop = project == new File("").getCanonicalFile
    val chosen =
      if (wanted.nonEmpty) wanted.flatMap(named)
      else if (isTop) Seq(build.currentRef)
      else in(project)
    val unknown = wanted.filter(named(_).isEmpty)
    if (chosen.isEmpty || unknown.nonEmpty) {
      val known = all.map(_.project).sorted
      write("no-such-module", unknown.mkString(", ") + "\n" + known.mkString(", "))
      throw new MessageOnlyException("No such module")
    }
    chosen.flatMap(SparkDtcDescription.aggregated(build, _)).distinct
  }

  /** Shows a class path to the command, which answers with the jars to add to it. */
  private def ask(classPath: Seq[File]): Seq[File] = {
    val id = UUID.randomUUID.toString
    write(s"$id.question", classPath.distinct.mkString("\n"))
    while (!exchanged(s"$id.answer").exists && exchanged(s"$id.question").exists) Thread.sleep(20)
    request(s"$id.answer").map(file)
  }

  private def request(name: String): Seq[String] = IO.readLines(exchanged(name))

  private def write(name: String, text: String): Unit = {
    IO.write(exchanged(s"$name.draft"), text)
    IO.move(exchanged(s"$name.draft"), exchanged(name))
  }

  private def exchanged(name: String): File = new File(sys.env("HARNESS_EXCHANGE"), name)
}
