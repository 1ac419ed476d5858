package sparkdtc.internal.code

/** When code runs, which decides what it may do to static state. */
private[code] sealed trait Phase {

  /** The phase of a lambda or an object made in this one, which may be called much later. */
  def deferred: Phase = this match {
    case Phase.Initialising(owner) => Phase.Feeding(owner)
    case Phase.MakingSession       => Phase.Running
    case other                     => other
  }

  /** The class whose static fields this code may help to compute. */
  def feeds: Option[ClassFile] = this match {
    case Phase.Initialising(owner) => Some(owner)
    case Phase.Feeding(owner)      => Some(owner)
    case _                         => None
  }
}

private[code] object Phase {
  case object Running extends Phase

  /** In the initialiser of a session. The code counts, but raises no doubt: it often reads the
    * environment, and the engine keys the settings that come of it.
    */
  case object MakingSession extends Phase

  /** Inside a static initialiser, which is free to set up its own class. */
  final case class Initialising(owner: ClassFile) extends Phase

  /** In a lazy val of an object, or in something that an initialiser made. */
  final case class Feeding(owner: ClassFile) extends Phase
}

/** How the walk came to some code.
  *
  * @param user
  *   the last place in project code on the way
  * @param library
  *   the scanned library method that the way has led to since
  */
private[code] final case class Trail(
    role: String,
    phase: Phase = Phase.Running,
    user: Option[(Method, Int)] = None,
    library: Option[Method] = None
) {
  def deferred: Trail = copy(phase = phase.deferred)

  /** The way to one instruction of a method that this way leads to. */
  def to(method: Method, index: Int, scope: Scope): Trail =
    if (scope.isProject(method.file)) copy(user = Some(method -> index), library = None)
    else copy(library = Some(method))
}
