package org.apache.spark.sql.dtc.runner

import scala.util.control.NonFatal

import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.sql.dtc.runner.StartUp.Settings

import sparkdtc.internal.runner.{Classes, ProjectLoader, Turn}

/** Decides whether a warm JVM run gets the context of the last one, and gives that the new code. */
private object Carrying {
  private val Code = "spark.dtc.projectCode"

  /** All that a builder was told, and whether its suite keeps its master. */
  final case class Wish(settings: Settings, keepsMaster: Boolean)

  object Wish {
    // Extensions belong to a session, and every run has new ones.
    def of(asked: Settings, keepsMaster: Boolean): Wish =
      Wish(asked - Code - StartUp.Extensions, keepsMaster)
  }

  private var kept = Option.empty[Wish]
  private var parkedBy = Option.empty[Turn]

  /** A suite stops its context. Says whether that is kept instead, for a later suite or run. */
  def park(sc: SparkContext, wish: Wish, turn: Turn): Boolean = {
    val isParked = mayBeKept(sc, wish) && KeptContext.park(sc)
    if (isParked) {
      kept = Some(wish)
      parkedBy = Some(turn)
    }
    isParked
  }

  /** Ends a run whose last context was started for `wish`, if a builder started it. */
  def release(wish: Option[Wish]): Unit = {
    val candidate = wish.orElse(kept)
    KeptContext.wake()
    parkedBy = None
    if (!candidate.exists(one => SparkContext.getActive.forall(mayBeKept(_, one))))
      KeptContext.forget()
    kept = if (KeptContext.release()) candidate else None
    Loaders.forgetGeneratedCode()
  }

  /** Says whether the kept context is now this suite's. Otherwise it is gone. The suite that stopped
    * it may still look at it, and must find it stopped.
    */
  def claim(wish: Option[Wish], turn: Turn): Boolean = kept.isDefined && {
    KeptContext.wake()
    val fits = kept == wish && !parkedBy.exists(_ eq turn)
    val isTaken = fits && (parkedBy.isDefined || renewed()) && KeptContext.adopt()
    if (!isTaken) KeptContext.drop()
    kept = None
    parkedBy = None
    isTaken
  }

  /** Spark makes its serializer, listeners and plugins once, so they would stay the old version. */
  def namesProject(conf: SparkConf): Boolean = Classes.loader match {
    case project: ProjectLoader =>
      conf.getAll.exists { case (key, value) =>
        !key.startsWith("spark.sql.") && !key.startsWith("spark.app.") &&
        value.split(',').exists(name => name.trim.matches("[\\w.$]+") && project.holds(name.trim))
      }
    case _ => false
  }

  private def mayBeKept(sc: SparkContext, wish: Wish): Boolean =
    KeptContext.suits(wish.settings, Masters.submitted) && !namesProject(sc.conf)

  private def renewed(): Boolean =
    try
      SparkContext.getActive.filterNot(_.isStopped).exists { sc =>
        sc.conf.set(Code, Masters.submitted(Code))
        Loaders.giveDriver(sc, Classes.loader)
        if (!sc.isLocal) CodePlugin.push()
        true
      }
    catch {
      case NonFatal(thrown) =>
        System.err.println(s"The kept Spark context cannot take the new code: $thrown")
        false
    }
}
