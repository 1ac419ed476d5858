package sparkdtc.internal.code

/** Marks a value as state that outlives a task or a block.
  *
  * @param owner
  *   the class whose initialiser may change it freely
  * @param staysOnDriver
  *   a closure that Spark ships gets a copy of it
  * @param wrappers
  *   how many containers of the code's own are around it; those are free to change
  */
private[code] final case class Taint(
    name: String,
    depth: Depth,
    owner: Option[ClassFile] = None,
    staysOnDriver: Boolean = false,
    wrappers: Int = 0
) {
  def wrapped: Taint = copy(wrappers = (wrappers + 1).min(Taint.MaxWrappers))

  /** The mark of what is taken out of the value. */
  def element: Option[Taint] =
    if (wrappers > 0) Some(copy(wrappers = wrappers - 1))
    else Option.when(depth == Depth.Deep)(this)
}

private[code] object Taint {
  private val MaxWrappers = 3

  /** @param source as in [[DataFlow]] */
  final case class Seed(method: Method, source: Int, taint: Taint)
}
