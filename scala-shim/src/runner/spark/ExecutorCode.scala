package org.apache.spark.sql.dtc.runner

import java.net.URL
import java.nio.channels.Channels
import java.nio.file.{Files, Path, Paths}
import java.util.{Map => JMap}

import org.apache.hadoop.fs.FileSystem
import org.apache.spark.SparkEnv
import org.apache.spark.api.plugin.{ExecutorPlugin, PluginContext}
import org.apache.spark.rpc.{IsolatedRpcEndpoint, RpcCallContext, RpcEnv}
import org.apache.spark.util.{MutableURLClassLoader, Utils}

import sparkdtc.internal.runner.{JvmDefaults, ProjectLoader}

/** An executor's end of `CodePlugin`. The first jar joins Spark's own loader; each later one gets a
  * new loader, with the libraries that were shipped, as in a new executor.
  */
private final class ExecutorCode extends ExecutorPlugin {
  private lazy val folder = Utils.createTempDir(Utils.getLocalDir(SparkEnv.get.conf)).toPath
  private val defaults = new JvmDefaults
  private var jar = Option.empty[Path]

  override def init(context: PluginContext, extra: JMap[String, String]): Unit =
    if (context.executorID != "driver") synchronized {
      val env = SparkEnv.get
      val endpoint = env.rpcEnv.setupEndpoint("dtc-code", new Endpoint(env.rpcEnv))
      val uri = context.ask((context.executorID, endpoint)).toString
      val loader = Thread.currentThread.getContextClassLoader.asInstanceOf[MutableURLClassLoader]
      fetch(uri).foreach(loader.addURL)
    }

  private def fetch(uri: String): Option[URL] = {
    jar = Some(uri).filter(_.nonEmpty).map { address =>
      val file = folder.resolve(Paths.get(address).getFileName)
      val stream = Channels.newInputStream(SparkEnv.get.rpcEnv.openChannel(address))
      try Files.copy(stream, file)
      finally stream.close()
      file
    }
    jar.map(_.toUri.toURL)
  }

  private def replace(uri: String): Unit = synchronized {
    if (!jar.exists(file => uri.endsWith(s"/${file.getFileName}"))) {
      val last = jar
      val env = SparkEnv.get
      val old = Loaders.ofTasks(env)
      val libraries = old.getURLs.filterNot(url => last.exists(_.toUri.toURL == url))
      val next = Loaders.giveTasks(env, fetch(uri).toSeq ++ libraries, None)
      def isOld(loader: ClassLoader): Boolean =
        loader != null && ((loader eq old) || isOld(loader.getParent))
      ProjectLoader.handThreadsTo(next, isOld)
      FileSystem.closeAll()
      defaults.restore()
      // This plugin's own classes come from the first loader, and not all are loaded yet.
      if (old ne getClass.getClassLoader) old.close()
      last.foreach(Files.delete)
    }
  }

  private final class Endpoint(val rpcEnv: RpcEnv) extends IsolatedRpcEndpoint {
    override def threadCount(): Int = 1

    override def receiveAndReply(context: RpcCallContext): PartialFunction[Any, Unit] = {
      case uri: String =>
        replace(uri)
        context.reply(true)
    }
  }
}
