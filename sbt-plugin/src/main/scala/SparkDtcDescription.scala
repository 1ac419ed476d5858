package sparkdtc.plugin

import java.lang.management.ManagementFactory

import scala.collection.JavaConverters._

import sbt._
import sbt.Keys._

/** Compiles modules, and says in JSON how sbt would run their tests. The plugin hands that to the
  * command, and so does the probe that the command loads into a build without the plugin.
  */
object SparkDtcDescription {
  private val Integration = "(?i)(.*[-_])?(it|e2e|fun|integration.*)([-_]?tests?)?".r.pattern

  /** A module and those it aggregates, as `test` would visit them. */
  def aggregated(build: Extracted, ref: ProjectRef): Seq[ProjectRef] = {
    val goesOn = build.getOpt(ref / Test / test / aggregate).getOrElse(true)
    val below = if (goesOn) build.get(ref / thisProject).aggregate else Nil
    (ref +: below.flatMap(aggregated(build, _))).distinct
  }

  def describe(
      build: Extracted,
      chosen: Seq[ProjectRef],
      forTests: Boolean,
      withIntegration: Boolean,
      steps: Set[File] => Def.Initialize[Task[Any]] = _ => Def.task[Any](Nil)
  ): Def.Initialize[Task[String]] = {
    val all = build.structure.allProjectRefs.filter(testConfigs(build, _).nonEmpty)
    val roots = chosen.map(ref => build.get(ref / baseDirectory).toPath)
    val near = all.filter(ref => roots.exists(build.get(ref / baseDirectory).toPath.startsWith))
    val extra = near.filter(ref => forTests && withIntegration && isIntegration(ref.project))
    val modules = (chosen ++ extra).distinct.filter(all.contains)
    val (run, leftOut) = (modules ++ near).distinct
      .flatMap(ref => testConfigs(build, ref).map(ref -> _))
      .partition { case (ref, config) =>
        modules.contains(ref) && (withIntegration || config.name == Test.name)
      }
    val parts = if (forTests) run.map { case (ref, one) => tests(ref, one) }
    else modules.map(job)
    val left = leftOut.map { case (ref, config) =>
      Map(
        "name" -> ref.project,
        "integration" -> (isIntegration(config.name) || isIntegration(ref.project)),
        "roots" -> build.getOpt(ref / config / unmanagedSourceDirectories).getOrElse(Nil)
      )
    }
    val inputs = all.flatMap { ref =>
      (Compile +: testConfigs(build, ref)).flatMap { config =>
        Seq(unmanagedSourceDirectories, unmanagedResourceDirectories)
          .flatMap(key => build.getOpt(ref / config / key).getOrElse(Nil))
      }
    }
    val copies = for {
      ref <- all
      config <- Compile +: testConfigs(build, ref)
      from <- build.getOpt(ref / config / unmanagedResourceDirectories).getOrElse(Nil)
    } yield Map("from" -> from, "to" -> build.get(ref / config / classDirectory))
    val described = parts.foldLeft(Def.task(Vector.empty[Map[String, Any]])) { (before, one) =>
      Def.task(before.value :+ one.value)
    }
    val rest = Map(
      "version" -> 1,
      "leftOut" -> left,
      "copies" -> copies,
      "roots" -> inputs.distinct,
      "bases" -> all.map(ref => build.get(ref / baseDirectory)),
      "outputs" -> all.map(ref => build.get(ref / target)),
      "folder" -> new File("").getAbsoluteFile,
      "javaOptions" -> ManagementFactory.getRuntimeMXBean.getInputArguments.asScala.toList
    )
    Def.taskDyn {
      val modules = described.value
      val classPaths = modules.flatMap(_("classPath").asInstanceOf[Seq[File]])
      val how = steps(classPaths.toSet)
      Def.task(json(rest ++ Map("modules" -> modules, "steps" -> how.value)))
    }
  }

  private def isIntegration(name: String): Boolean = Integration.matcher(name).matches

  /** Other configurations with tests, such as that of benchmarks, are not for a test run. */
  private def testConfigs(build: Extracted, ref: ProjectRef): Seq[Configuration] =
    build.get(ref / thisProject).configurations.distinct.filter { config =>
      val own =
        build.structure.data.definingScope((ref / config / definedTests).scope, definedTests.key)
      (config.name == Test.name || isIntegration(config.name)) &&
      own.exists(_.config.toOption.exists(_.name == config.name))
    }

  /** `Compile` has what is provided, as Spark mostly is, and `Runtime` has the rest. */
  private def job(ref: ProjectRef): Def.Initialize[Task[Map[String, Any]]] = Def.task {
    val classPath = (ref / Compile / fullClasspath).value ++ (ref / Runtime / fullClasspath).value
    common(ref, Compile).value + ("classPath" -> classPath.map(_.data).distinct)
  }

  private def common(ref: ProjectRef, config: Configuration) = Def.task {
    val names = Set(config.name, Runtime.name, Provided.name)
    val report = (ref / update).value.configurations.filter(one => names(one.configuration.name))
    val libraries = report.flatMap(_.modules).map { one =>
      Map(
        "id" -> s"${one.module.organization}:${one.module.name}",
        "files" -> one.artifacts.map(_._2),
        "callers" -> one.callers.map(by => s"${by.caller.organization}:${by.caller.name}")
      )
    }
    Map[String, Any](
      "name" -> ref.project,
      "base" -> (ref / baseDirectory).value,
      "output" -> (ref / config / classDirectory).value,
      "sources" -> (ref / config / sources).value,
      "libraries" -> libraries
    )
  }

  private def tests(ref: ProjectRef, config: Configuration) = Def.task {
    val options = (ref / config / test / testOptions).value
    val frameworks = (ref / config / loadedTestFrameworks).value.mapValues(_.getClass.getName)
    def isKept(name: String): Boolean = options.forall {
      case Tests.Filter(keeps)  => keeps(name)
      case Tests.Filters(any)   => any.isEmpty || any.exists(_(name))
      case Tests.Exclude(names) => !names.exists(_ == name)
      case _                    => true
    }
    val arguments = options.collect {
      case Tests.Argument(None, args) => Map("args" -> args)
      case Tests.Argument(Some(one), args) if frameworks.contains(one) =>
        Map("framework" -> frameworks(one), "args" -> args)
    }
    val groups = (ref / config / test / testGrouping).value.map { group =>
      val fork = Option(group.runPolicy).collect { case Tests.SubProcess(how) =>
        Map("javaOptions" -> how.runJVMOptions, "env" -> how.envVars) ++
          how.workingDirectory.map("folder" -> _) ++ how.javaHome.map("javaHome" -> _)
      }
      Map("tests" -> group.tests.map(_.name).distinct.filter(isKept)) ++ fork.map("fork" -> _)
    }
    common(ref, config).value ++ Map(
      "classPath" -> (ref / config / fullClasspath).value.map(_.data),
      "isIntegration" -> (config.name != Test.name),
      "groups" -> groups,
      "frameworks" -> frameworks.values.toList,
      "arguments" -> arguments,
      "hasHooks" -> options.exists(one =>
        one.isInstanceOf[Tests.Setup] || one.isInstanceOf[Tests.Cleanup]
      )
    )
  }

  private def json(value: Any): String = value match {
    case fields: Map[_, _] =>
      fields.toList.map { case (key, one) => json(key) + ":" + json(one) }.mkString("{", ",", "}")
    case items: Seq[_]       => items.map(json).mkString("[", ",", "]")
    case _: Boolean | _: Int => value.toString
    case _ =>
      val units = value.toString.flatMap { unit =>
        if (unit >= ' ' && unit != '"' && unit != '\\') unit.toString
        else "\\" + "u%04x".format(unit.toInt)
      }
      "\"" + units + "\""
  }
}
