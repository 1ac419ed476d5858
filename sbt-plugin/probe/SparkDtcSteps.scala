package sparkdtc.plugin

import sbt._
import sbt.Keys._

/** How sbt compiled each folder of a class path, so that the command can do the same after an edit.
  * harness/project/build/sbt/steps.ts reads it.
  */
object SparkDtcSteps {

  /** A build that defines one of these anew does something that only sbt can repeat. */
  private val Watched = Set(
    "compile compileIncremental compileInputs compileOptions compilers manipulateBytecode",
    "products exportedProducts copyResources fullClasspath scalaInstance scalaHome",
    "sources unmanagedSources managedSources sourceGenerators includeFilter excludeFilter",
    "resources unmanagedResources managedResources resourceGenerators definedTests"
  ).flatMap(_.split(' '))

  private val SbtsOwn =
    """(\(sbt\.[^)]*\) )?(Defaults|Settings|SemanticdbPlugin)\.scala""".r.pattern

  def describe(build: Extracted)(classPath: Set[File]): Def.Initialize[Task[Any]] = {
    val units = for {
      ref <- build.structure.allProjectRefs
      config <- build.get(ref / thisProject).configurations.distinct
      owner = build.structure.data.definingScope((ref / config / compile).scope, compile.key)
      if owner.exists(_.config.toOption.exists(_.name == config.name))
      if build.getOpt(ref / config / classDirectory).exists(classPath)
    } yield unit(ref, config)
    val all = units.foldLeft(Def.task(Vector.empty[Any])) { (before, one) =>
      Def.task(before.value :+ one.value)
    }
    Def.task[Any] {
      Map(
        "units" -> all.result.value.toEither.getOrElse(Nil),
        "redefined" -> redefined(build),
        "javaVersion" -> sys.props("java.version")
      )
    }
  }

  private def redefined(build: Extracted): Seq[String] =
    build.structure.settings
      .filter { one =>
        val isSbts = one.pos match {
          case at: sbt.internal.util.FilePosition => SbtsOwn.matcher(at.path).matches
          case _                                  => false
        }
        // Plugins reuse these keys under tasks of their own, such as `assembly` and `doc`.
        val task = one.key.scope.task.toOption.map(_.label)
        Watched(one.key.key.label) && task.forall(Watched) && !isSbts
      }
      .map(_.key.key.label)
      .distinct

  private def unit(ref: ProjectRef, config: Configuration) = Def.task {
    Map[String, Any](
      "name" -> s"${ref.project}-${config.name}",
      "isTests" -> (config.name != Compile.name),
      "output" -> (ref / config / classDirectory).value,
      "roots" -> (ref / config / unmanagedSourceDirectories).value,
      "sources" -> (ref / config / sources).value,
      "resources" -> (ref / config / unmanagedResourceDirectories).value,
      "classPath" -> (ref / config / dependencyClasspath).value.map(_.data),
      "scalaVersion" -> (ref / scalaInstance).value.actualVersion,
      "scalaOrganization" -> (ref / scalaOrganization).value,
      "scalacOptions" -> (ref / config / compile / scalacOptions).value,
      "javacOptions" -> (ref / config / compile / javacOptions).value,
      "hasJavaHome" -> (ref / javaHome).value.isDefined,
      "order" -> (ref / config / compileOrder).value.toString
    )
  }
}
