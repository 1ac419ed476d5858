package org.apache.spark.deploy.dtc

import java.io.File
import java.lang.reflect.InvocationTargetException
import java.nio.file.{Files, Paths}

import scala.util.Try

import org.apache.spark.SparkConf
import org.apache.spark.launcher.JavaModuleOptions

/** Unpacks the bundle and starts the real driver from it; see `harness/driver/deploy/bundle.ts`. */
private[dtc] final class Launch(folder: RunFolder, root: File, events: File) {
  folder.unpack(root)
  private val fields = Documents.parse(relocate("launch.json"))
  private val project = new File(fields.text("folder"))

  val attempts: Int = fields.number("attempts")

  def start(): Process = {
    relocate("scratch/plan.json")
    fields.texts("folders").foreach(new File(_).mkdirs())
    fields.texts("executables").foreach(new File(_).setExecutable(true))
    if (Launch.isOnYarn) YarnAttempt.linkResources(project)

    val java = Paths.get(sys.props("java.home"), "bin", "java").toString
    val builder = new ProcessBuilder((Seq(java, s"@${optionsFile()}") ++ mainAndArguments()): _*)
    val env = builder.directory(project).environment
    for ((name, value) <- fields.pairs("env"))
      if (name == "PYTHONPATH") env.merge(name, value, (nodes, ours) => s"$ours:$nodes")
      else env.put(name, value)
    env.putIfAbsent("SPARK_HOME", root.getPath)
    if (!Seq("LC_ALL", "LC_CTYPE", "LANG").flatMap(sys.env.get).take(1).exists(isUtf8))
      env.put("LC_ALL", "C.UTF-8")
    env.put("HARNESS_EVENTS", events.getPath)
    env.put("HARNESS_COMMAND_PID", ProcessHandle.current.pid.toString)
    builder.start()
  }

  private def isUtf8(locale: String): Boolean = locale.matches("(?i).*utf-?8.*")

  /** Only this node knows where the bundle is unpacked. */
  private def relocate(name: String): String = {
    val file = new File(root, name).toPath
    val text = Files.readString(file).replace(s"/${folder.name}", Documents.escaped(root.getPath))
    Files.writeString(file, text)
    text
  }

  /** What the cluster gave this JVM, under what only the bundle may carry. */
  private def conf: Map[String, String] = {
    val inherited = new SparkConf().getAll.toMap -- fields.texts("dropped")
    val local = Some(fields.text("localPython")).filter(new File(_).canExecute)
    val python = fields.texts("pythonKeys").map(_ -> local.getOrElse("python3"))
    inherited ++ fields.pairs("conf") ++ python
  }

  private def mainAndArguments(): Seq[String] = {
    val properties = new File(root, "driver.properties")
    val main = Launch.MainClass +: fields.texts("main")
    if (Launch.isOnYarn)
      YarnAttempt.command(Documents.writeProperties(properties, YarnAttempt.settings(conf)), main)
    else
      Seq("org.apache.spark.deploy.SparkSubmit", "--deploy-mode", "client") ++
        Seq("--properties-file", Documents.writeProperties(properties, conf)) ++
        Seq("--class", main.head, "spark-internal") ++ main.tail
  }

  /** In a file, for the class path's length, and to keep passwords out of the process list. */
  private def optionsFile(): String = {
    val nodes = sys.props("java.class.path").split(File.pathSeparator).filter(_.nonEmpty)
    val own = Paths.get(getClass.getProtectionDomain.getCodeSource.getLocation.toURI).toString
    val classPath = fields.texts("classPath") ++ (own +: nodes).map(new File(_).getAbsolutePath)
    val inherited = Seq("java.io.tmpdir", "java.library.path", "spark.yarn.app.container.log.dir")
    val words = JavaModuleOptions.defaultModuleOptions.split(' ').toSeq ++
      inherited.flatMap(key => sys.props.get(key).map(value => s"-D$key=$value")) ++
      fields.texts("javaOptions") ++ Seq("-cp", classPath.mkString(File.pathSeparator))
    val quoted = words.map { word =>
      val plain = word.replace("\\", "\\\\").replace("\"", "\\\"")
      "\"" + plain.replace("\n", "\\n").replace("\r", "\\r") + "\""
    }
    Files.writeString(new File(root, "java.args").toPath, quoted.mkString("\n")).toString
  }
}

object Launch {
  private val MainClass = "org.apache.spark.deploy.dtc.Launch"

  private[dtc] val isOnYarn: Boolean = sys.props.contains("spark.yarn.app.id")

  /** The first code of the real driver. Its arguments are a class or a script, and the plan. */
  def main(args: Array[String]): Unit = {
    // A driver that is on the cluster already is started as a client, but is none.
    System.setProperty("spark.submit.deployMode", "cluster")
    val (name, rest) =
      if (!args(0).endsWith(".py")) (args(0), args.tail)
      else {
        val pyFiles = sys.props.get("spark.submit.pyFiles").filterNot(_ => isOnYarn).mkString
        ("org.apache.spark.deploy.PythonRunner", Array(args(0), pyFiles) ++ args.tail)
      }
    val target = Class.forName(name, true, Thread.currentThread.getContextClassLoader)
    Try(target.getMethod("main", classOf[Array[String]]).invoke(null, rest)).failed.foreach {
      case wrapped: InvocationTargetException => throw wrapped.getCause
      case other                              => throw other
    }
    // On a return, Spark would tell YARN of the end before the record is complete.
    if (isOnYarn) System.exit(0)
  }
}
