package sparkdtc.internal.code

import org.apache.xbean.asm9.tree.MethodInsnNode

/** Calls that [[EffectTable]] doubts, but that the code around them shows to be harmless. */
private[code] object Harmless {
  private val Resets = Set("setTime(Ljava/util/Date;)V", "setTimeInMillis(J)V", "clear()V")
  private val SessionSettings = Glob("org/apache/spark/sql/*RuntimeConfig")

  /** A key leaves out many of these, since they only say where and how fast Spark runs. */
  private val Operational = Glob("spark.*|hive.*|javax.*")
  private val OperationalSql =
    Glob("*.warehouse.*|*.ui.*|*.debug.*|*.repl.*|*.streaming.*|*Listeners")

  def call(method: Method, index: Int): Boolean = method.code(index) match {
    case call: MethodInsnNode if call.owner == "java/util/Calendar" =>
      call.name == "getInstance" && isSetFirst(method, index)
    case call: MethodInsnNode if SessionSettings(call.owner) =>
      Set("get", "getOption", "contains")(call.name) && method.flow.constant(index, 1).exists {
        case name: String if name.startsWith("spark.sql.") => !OperationalSql(name)
        case name                                          => !Operational(name.toString)
      }
    case _ => false
  }

  /** A new calendar starts from the clock, which cannot show if it is set before anything else. */
  private def isSetFirst(method: Method, index: Int): Boolean =
    method.flow.consumers.getOrElse(index, Nil).map(_._1).minOption.exists { first =>
      val isCertain = (index until first).forall(at => Insn.labels(method.code(at)).isEmpty)
      method.code(first) match {
        case use: MethodInsnNode => isCertain && Resets(use.name + use.desc)
        case _                   => false
      }
    }
}
