package org.apache.spark.sql.dtc.runner

import java.net.URL
import java.util.{Map => JMap}

import org.apache.spark.{SparkContext, SparkEnv}
import org.apache.spark.executor.Executor
import org.apache.spark.serializer.SerializerInstance
import org.apache.spark.util.{ChildFirstURLClassLoader, MutableURLClassLoader}

import sparkdtc.internal.runner.{Classes, Reflect}

/** The places where a running Spark keeps a class loader. One that was missed would run old code, so
  * each method throws unless Spark is as expected, and the caller then starts a new context.
  */
private object Loaders {

  /** Makes a kept context's driver, and its executor if that is in this JVM, use `loader`. */
  def giveDriver(sc: SparkContext, loader: ClassLoader): Unit = {
    val env = sc.env
    sc.hadoopConfiguration.setClassLoader(loader)
    Reflect.set(
      Reflect.get[AnyRef](env.rpcEnv, "javaSerializerInstance"),
      "defaultClassLoader",
      loader
    )
    val results = Reflect.get[AnyRef](sc.taskScheduler, "taskResultGetter")
    for (
      (name, from) <- Seq(
        "serializer" -> env.closureSerializer,
        "taskResultSerializer" -> env.serializer
      )
    )
      Reflect.set(
        results,
        name,
        ThreadLocal.withInitial[SerializerInstance](() => from.newInstance())
      )
    if (sc.isLocal) giveTasks(env, ofTasks(env).getURLs.toSeq, Some(loader))
    else giveSerializers(env, loader)
  }

  def ofTasks(env: SparkEnv): MutableURLClassLoader = {
    val state = Reflect.get[AnyRef](executor(env), "defaultSessionState")
    val loader = Reflect.get[MutableURLClassLoader](state, "urlClassLoader")
    require(Reflect.get[AnyRef](state, "replClassLoader") eq loader, "Tasks use a shell's classes.")
    loader
  }

  /** Gives the new loader of tasks. Without `parent`, it has that of the last. */
  def giveTasks(env: SparkEnv, jars: Seq[URL], parent: Option[ClassLoader]): ClassLoader = {
    val owner = executor(env)
    parent.foreach(Reflect.set(owner, "systemLoader", _))
    val base = Reflect.get[ClassLoader](owner, "systemLoader")
    val loader = ofTasks(env) match {
      case _: ChildFirstURLClassLoader => new ChildFirstURLClassLoader(jars.toArray, base)
      case _                           => new MutableURLClassLoader(jars.toArray, base)
    }
    val state = Reflect.get[AnyRef](owner, "defaultSessionState")
    Seq("urlClassLoader", "replClassLoader").foreach(Reflect.set(state, _, loader))
    invalidate(Reflect.get[AnyRef](owner, "isolatedSessionCache"))
    giveSerializers(env, loader)
    loader
  }

  private def giveSerializers(env: SparkEnv, loader: ClassLoader): Unit = {
    env.serializer.setDefaultClassLoader(loader)
    env.serializerManager.setDefaultClassLoader(loader)
    forgetGeneratedCode()
  }

  /** Generated classes are linked to the project's, and an old Spark finds them by their text alone. */
  def forgetGeneratedCode(): Unit = for {
    generator <- Reflect.module("org.apache.spark.sql.catalyst.expressions.codegen.CodeGenerator")
    kind = generator.getClass.getDeclaredField("cache").getGenericType.getTypeName
    if !kind.contains("HashableWeakReference")
  } invalidate(Reflect.get[AnyRef](generator, "cache"))

  /** By name, because the cache's classes are shaded, and differ between releases. */
  private def invalidate(cache: AnyRef): Unit = {
    val kind =
      Classes.lineage(cache.getClass).find(one => one.isInterface && one.getSimpleName == "Cache")
    kind.getOrElse(cache.getClass).getMethod("invalidateAll").invoke(cache)
  }

  private def executor(env: SparkEnv): Executor = {
    val dispatcher = Reflect.get[AnyRef](env.rpcEnv, "dispatcher")
    val endpoints =
      Classes.listOf(Reflect.get[JMap[AnyRef, AnyRef]](dispatcher, "endpointRefs").keySet)
    val backend = endpoints.find(_.getClass.getName.matches(".*(LocalEndpoint|ExecutorBackend)"))
    Option(Reflect.get[Executor](backend.get, "executor")).getOrElse(sys.error("It is starting."))
  }
}
