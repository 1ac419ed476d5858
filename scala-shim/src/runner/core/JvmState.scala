package sparkdtc.internal.runner

import java.io.File
import java.nio.file.{Files, Path}
import java.util.{Comparator, LinkedHashSet, Map => JMap}
import java.util.concurrent.TimeUnit.SECONDS

/** What tests can change in the JVM as a whole, as it is now. A cold driver would simply end. */
final class JvmState {
  import JvmState._

  private val defaults = new JvmDefaults
  private val variables = sys.env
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
    defaults.restore()
    System.setIn(in)
    System.setOut(out)
    System.setErr(err)
    Thread.setDefaultUncaughtExceptionHandler(handler)
    Server.home.foreach(home => empty(home.resolve("warehouse")))
    Reflect.module("org.apache.spark.sql.delta.DeltaLog").foreach(Reflect.call(_, "clearCache"))
    // Some of Spark's pools start a thread for every task, up to 1,000, and keep each a minute.
    for (pool <- Stragglers.pools())
      if (pool.allowsCoreThreadTimeOut && pool.getKeepAliveTime(SECONDS) > 1)
        pool.setKeepAliveTime(1, SECONDS)
    Stragglers.inThisJvm.orElse(environment).orElse(database).orElse(registration)
  }

  private def environment: Option[String] =
    Some("the tests changed the environment's variables").filter(_ => sys.env != variables)

  private def database: Option[String] = Databases.collectFirst {
    case (name, title) if Reflect.loaded(name).isDefined =>
      s"the tests used $title, whose state only a new JVM is rid of"
  }

  private def registration: Option[String] = {
    val dialects = Reflect.module("org.apache.spark.sql.jdbc.JdbcDialects").toSeq
    val drivers = Reflect
      .module("org.apache.spark.sql.execution.datasources.jdbc.DriverRegistry")
      .toSeq
      .flatMap(Reflect.get[collection.Map[String, AnyRef]](_, "wrapperMap").values)
      .map(Reflect.call(_, "wrapped"))
    val all = dialects.flatMap(Reflect.get[Seq[AnyRef]](_, "dialects")) ++ drivers
    all.find(ProjectLoader.made).map(one => s"the tests registered ${one.getClass.getName}")
  }
}

private object JvmState {
  private val HookMs = 30000L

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
    ProjectLoader.made(hook) || Stragglers.taskOf(hook).exists(ProjectLoader.made)

  private def empty(folder: Path): Unit = if (Files.exists(folder)) {
    val all = Files.walk(folder)
    try all.sorted(Comparator.reverseOrder[Path]()).forEach(Files.delete(_))
    finally all.close()
  }
}
