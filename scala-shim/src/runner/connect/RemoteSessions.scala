package org.apache.spark.sql.dtc.runner

import org.apache.spark.sql.{SparkSession => AnySession}
import org.apache.spark.sql.connect.SparkSession
import org.apache.spark.sql.connect.client.SparkConnectClient
import org.apache.spark.sql.dtc.runner.StartUp.Settings

import sparkdtc.internal.runner.{Channel, Classes, Contexts, Turn}

/** Sends every request for a session to the Spark Connect server, whatever master it names.
  *
  * Each suite gets a session of its own, unless an object holds the last one.
  */
object RemoteSessions {
  private final class Given(val session: SparkSession, val remote: String, var user: Option[Turn]) {
    var holder = Option.empty[String]
  }

  private val server = Contexts.remote.mkString
  private val isForced = Contexts.forcedMaster.isDefined
  private var last = Option.empty[Given]
  @volatile private var held = Set.empty[Given]
  private var isBuilding = false

  // A client retries each call on a stopped session for ten minutes.
  Steering.onEnter = next =>
    for (stopped <- held if !isOpen(stopped.session)) {
      next.restart(
        s"The Spark session that ${stopped.holder.mkString} shares was stopped, so ${next.suite} " +
          "gets a new driver."
      )
    }

  /** What a builder of any kind returns. Null lets it do its own work. */
  def sessionFor(builder: AnyRef, isNew: Boolean): AnyRef = synchronized {
    if (isBuilding) null
    else {
      val options = Intercepts.optionsOf(builder)
      val named = options
        .get("spark.remote")
        .orElse(field[Option[String]](builder, "connectionString").flatten)
      val wanted = named.orElse(options.get("spark.master"))
      val mayChoose = !isForced || Steering.keepsMaster
      val ownServer = wanted.filter(_.startsWith("sc://") && mayChoose)
      val isClassic =
        mayChoose && ownServer.isEmpty && !builder.isInstanceOf[SparkSession.Builder] &&
          (Steering.keepsMaster || wanted.isDefined || Steering.dropIdleContext())
      builder match {
        // This is how `newSession()` makes one.
        case own: SparkSession.Builder if field[AnyRef](own, "client").isDefined =>
          val session = building(own.create())
          prepare(session, addressOf(session))
        case _ if isClassic =>
          forgetActive(_.isInstanceOf[SparkSession])
          null
        case _ =>
          val remote = ownServer.getOrElse(server)
          for (other <- wanted.map(shown) if other != shown(remote))
            Channel.emit("master-overridden", "wanted" -> other, "site" -> Callers.site())
          val extensions = field[Iterable[_]](builder, "extensionModifications").exists(_.nonEmpty)
          supply(remote, options ++ Option.when(extensions)(StartUp.Extensions -> ""), isNew)
      }
    }
  }

  private def supply(remote: String, options: Settings, isNew: Boolean): SparkSession = {
    val turn = Steering.currentTurn
    val reused = last.filter { one =>
      val isAtHand = one.user == turn || one.holder.isDefined
      !isNew && isAtHand && one.remote == remote && isOpen(one.session)
    }
    val chosen = reused.getOrElse {
      if (!isNew) forgetActive(_ => true)
      val session = building(SparkSession.builder().remote(remote).create())
      if (options.contains(Steering.Offered)) session.conf.set("spark.sql.shuffle.partitions", "4")
      new Given(prepare(session, shown(remote)), remote, turn)
    }
    if (!isNew) {
      if (reused.isDefined) announce(chosen.session, shown(remote))
      if (!SparkSession.getDefaultSession.contains(chosen.session))
        SparkSession.setDefaultSession(chosen.session)
      chosen.user = turn
      chosen.holder = chosen.holder.orElse(turn.flatMap(one => Callers.holder(one.suite)))
      if (chosen.holder.isDefined) held += chosen
      last = Some(chosen)
    }
    RemoteSettings.applyAsked(chosen.session, options)
    chosen.session
  }

  private def prepare(session: SparkSession, master: String): SparkSession = {
    announce(session, master)
    Channel.emit("phase", "phase" -> "set-up")
    try RemoteSettings.applySubmitted(session)
    finally Channel.emit("phase", "phase" -> "body")
    session
  }

  /** By reflection, because the channel's class is renamed when Spark is packaged. */
  private def isOpen(session: SparkSession): Boolean = session.isUsable && {
    val channel = classOf[SparkConnectClient].getMethod("channel")
    val isShutdown = channel.getReturnType.getMethod("isShutdown")
    isShutdown.invoke(channel.invoke(session.client)) == java.lang.Boolean.FALSE
  }

  private def announce(session: SparkSession, master: String): Unit = Channel.emit(
    "remote-session",
    "master" -> master,
    "id" -> session.sessionId,
    "user" -> session.client.userId
  )

  /** As the run spells it, if it is the run's server. */
  private def addressOf(session: SparkSession): String = {
    val ours = SparkConnectClient.builder().connectionString(server)
    val own = session.client.configuration
    if (own.host == ours.host && own.port == ours.port) shown(server)
    else s"sc://${own.host}:${own.port}"
  }

  /** Spark makes a new session the active one only if there is none. */
  private def forgetActive(isInTheWay: AnySession => Boolean): Unit = {
    if (AnySession.getActiveSession.exists(isInTheWay)) AnySession.clearActiveSession()
    if (AnySession.getDefaultSession.exists(isInTheWay)) AnySession.clearDefaultSession()
  }

  private def building(build: => SparkSession): SparkSession = {
    isBuilding = true
    try build
    finally isBuilding = false
  }

  private def field[T](builder: AnyRef, name: String): Option[T] =
    Classes.lineage(builder.getClass).flatMap(_.getDeclaredFields).find(_.getName == name).flatMap {
      found =>
        found.setAccessible(true)
        Option(found.get(builder).asInstanceOf[T])
    }

  /** Without its parameters, of which one may be a token. */
  private def shown(master: String): String = master.replaceFirst("(?<=[^/:])[/;].*", "")
}
