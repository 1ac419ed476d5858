package sparkdtc.internal.runner

import java.io.File
import java.nio.file.{Files, Path}
import java.util.{Comparator, LinkedHashSet, Locale, Map => JMap, Properties, TimeZone}
import java.util.concurrent.ThreadPoolExecutor
import java.util.concurrent.TimeUnit.SECONDS

import scala.util.Try

/** What tests can change in the JVM as a whole, as it is now. A cold driver would simply end. */
final class JvmState {
  import JvmState._

  private val properties = System.getProperties.clone.asInstanceOf[Properties]
  private val zone = TimeZone.getDefault
  private val locale = Locale.getDefault
  private val locales = Locale.Category.values.map(kind => kind -> Locale.getDefault(kind))
  private val (in, out, err) = (System.in, System.out, System.err)
  private val handler = Thread.getDefaultUncaughtExceptionHandler

  /** Does what the tests left for the JVM's exit. */
  def runExitWork(): Unit = {
    for (hook <- shutdownHooks if isTests(hook) && Runtime.getRuntime.removeShutdownHook(hook)) {
      hook.start()
      hook.join(HookMs)
    }
    val owner = Class.forName("java.io.DeleteOnExitHook")
    owner.synchronized {
      val files = Reflect.get[LinkedHashSet[String]](owner, "files")
      Classes.listOf(files).reverse.foreach(new File(_).delete())
      files.clear()
    }
  }

  /** Says why this JVM cannot serve another run, if it cannot. */
  def restore(): Option[String] = {
    Locale.setDefault(locale)
    locales.foreach { case (kind, value) => Locale.setDefault(kind, value) }
    TimeZone.setDefault(zone)
    Classes.listOf(System.getProperties.stringPropertyNames).foreach { name =>
      if (!properties.containsKey(name) && !SetOnce.exists(name.startsWith))
        System.clearProperty(name)
    }
    System.getProperties.putAll(properties)
    System.setIn(in)
    System.setOut(out)
    System.setErr(err)
    Thread.setDefaultUncaughtExceptionHandler(handler)
    Server.home.foreach(home => empty(home.resolve("warehouse")))
    Reflect.module("org.apache.spark.sql.delta.DeltaLog").foreach(Reflect.call(_, "clearCache"))
    ProjectLoader.threads().flatMap(poolOf).distinct.foreach(_.setKeepAliveTime(1, SECONDS))
    straggler.orElse(database).orElse(registration)
  }

  /** A thread that is still in the project's code would go on running the old version. */
  private def straggler: Option[String] = ProjectLoader
    .threads()
    .find(_.getStackTrace.exists(_.getClassLoaderName == ProjectLoader.Name))
    .map(thread => s"""a test left the thread "${thread.getName}" running""")

  private def database: Option[String] = Databases.collectFirst {
    case (name, title) if Reflect.loaded(name).isDefined =>
      s"the tests used $title, whose state only a new JVM is rid of"
  }

  private def registration: Option[String] = {
    val dialects = Reflect.module("org.apache.spark.sql.jdbc.JdbcDialects").toSeq
    val all = dialects.flatMap(Reflect.get[Seq[AnyRef]](_, "dialects"))
    all.find(ProjectLoader.made).map(one => s"the tests registered ${one.getClass.getName}")
  }
}

private object JvmState {
  private val HookMs = 30000L

  /** Libraries set these as they load, and count on them ever after. */
  private val SetOnce = Seq("io.netty.", "sun.", "java.awt.", "jna", "log4j", "user.timezone")

  private val Databases = Seq(
    "org.apache.hadoop.hive.ql.metadata.Hive" -> "Hive's metastore",
    "org.apache.derby.impl.db.BasicDatabase" -> "Derby",
    "org.h2.engine.Database" -> "H2",
    "org.hsqldb.Database" -> "HSQLDB"
  )

  private def shutdownHooks: Seq[Thread] = {
    val owner = Class.forName("java.lang.ApplicationShutdownHooks")
    owner.synchronized(Classes.listOf(Reflect.get[JMap[Thread, Thread]](owner, "hooks").keySet))
  }

  private def isTests(hook: Thread): Boolean = hook.isInstanceOf[scala.sys.ShutdownHookThread] ||
    ProjectLoader.made(hook) || taskOf(hook).exists(ProjectLoader.made)

  /** Since Java 19 a thread keeps its task in a holder. */
  private def taskOf(thread: Thread): Option[AnyRef] = {
    def task =
      if (Runtime.version.feature < 19) Reflect.get[AnyRef](thread, "target")
      else Reflect.get[AnyRef](Reflect.get[AnyRef](thread, "holder"), "task")
    Try(task).toOption.flatMap(Option(_))
  }

  /** These pools of Spark's start a thread for every task, up to a thousand, and keep each a minute. */
  private def poolOf(thread: Thread): Option[ThreadPoolExecutor] = taskOf(thread)
    .filter(_.getClass.getEnclosingClass == classOf[ThreadPoolExecutor])
    .flatMap(worker => Try(Reflect.get[ThreadPoolExecutor](worker, "this$0")).toOption)
    .filter(pool => pool.allowsCoreThreadTimeOut && pool.getKeepAliveTime(SECONDS) > 1)

  private def empty(folder: Path): Unit = if (Files.exists(folder)) {
    val all = Files.walk(folder)
    try all.sorted(Comparator.reverseOrder[Path]()).forEach(Files.delete(_))
    finally all.close()
  }
}
