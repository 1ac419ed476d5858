package org.apache.spark.sql.dtc.runner

import java.io.File

import scala.collection.mutable

import org.apache.spark.{SparkContext, SparkEnv, SparkFiles}
import org.apache.spark.api.python.PythonWorkerFactory
import org.apache.spark.scheduler.TaskSchedulerImpl
import org.apache.spark.util.Utils

import sparkdtc.internal.runner.Reflect

/** Rids a context's executors of the Python workers and the code of a run that has ended. */
private object PythonWorkers {

  /** It imports nothing of a project's, so it may stay; see `sparkdtc_preload/daemon.py`. */
  private val OwnDaemon = "sparkdtc_preload.daemon"

  /** Spark starts a daemon for each set of variables, and a run's set may never come again. */
  private val MaxDaemons = 8

  /** Begins the name of a run's own archive, and of the folder that it is unpacked into. */
  private val Code = "sparkdtc-code-"

  /** Says whether every executor is known to be clean. */
  def dismiss(sc: SparkContext): Boolean = isIdle(sc) && {
    forgetCode(sc.addedArchives)
    dismissHere()
    sc.isLocal || dismissOnExecutors(sc)
  }

  /** An executor that joins later would try to fetch it. From 3.5 on, each session has a map. */
  private def forgetCode(archives: mutable.Map[String, _]): Unit = archives.toList.foreach {
    case (_, ofSession: mutable.Map[String, _] @unchecked) => forgetCode(ofSession)
    case (uri, _) => if (uri.contains(s"/$Code")) archives -= uri
  }

  /** A task that is still being killed could hand its worker back later. */
  private def isIdle(sc: SparkContext): Boolean = sc.taskScheduler match {
    case tasks: TaskSchedulerImpl => tasks.runningTasksByExecutors.values.forall(_ == 0)
    case _                        => false
  }

  /** One that has no block manager yet is still starting, and has run no task. */
  private def dismissOnExecutors(sc: SparkContext): Boolean = {
    val started = sc.env.blockManager.master.getMemoryStatus.keys.toSeq.filterNot(_.isDriver)
    val places = started.map(one => 0 -> Seq(s"executor_${one.host}_${one.executorId}"))
    sc.setJobDescription(ExecutorProbe.Description)
    try
      places.isEmpty || {
        val reached = sc.makeRDD(places).map(_ => dismissHere()).collect().toSet
        started.map(_.executorId).forall(reached)
      }
    finally sc.setJobDescription(null)
  }

  /** Gives this executor's id. */
  private def dismissHere(): String = {
    val env = SparkEnv.get
    env.synchronized {
      val factories = Reflect.get[mutable.Map[AnyRef, PythonWorkerFactory]](env, "pythonWorkers")
      val areTooMany = factories.size > MaxDaemons
      for ((key, factory) <- factories.toList) {
        endWorkers(factory)
        if (areTooMany || Reflect.get[String](factory, "daemonModule") != OwnDaemon)
          factories.remove(key).foreach(_.stop())
      }
    }
    val unpacked =
      Option(new File(SparkFiles.getRootDirectory()).listFiles()).toSeq.flatMap(_.toSeq)
    unpacked.filter(_.getName.startsWith(Code)).foreach(Utils.deleteRecursively)
    env.executorId
  }

  /** By reflection, since a worker is a socket in Spark 3.5 and has a class of its own in 4. */
  private def endWorkers(factory: PythonWorkerFactory): Unit = factory.synchronized {
    val stop = factory.getClass.getMethods.filter(_.getName == "stopWorker").head
    for (name <- Seq("daemonWorkers", "simpleWorkers")) {
      val workers = Reflect.get[mutable.Map[AnyRef, Any]](factory, name)
      workers.keys.toList.filterNot(isClosed).foreach(stop.invoke(factory, _))
      workers.clear()
    }
    Reflect.get[mutable.Queue[AnyRef]](factory, "idleWorkers").clear()
  }

  /** Such a worker ended a while ago, and another process may have its id by now. */
  private def isClosed(worker: AnyRef): Boolean = worker match {
    case socket: java.net.Socket => socket.isClosed
    case _ => !Reflect.get[java.nio.channels.Channel](worker, "channel").isOpen
  }
}
