package sparkdtc.internal.equality

/** A wrong call, which is never a pass and never a mismatch. */
private class WrongUsage(message: String) extends IllegalArgumentException(message)

private final class TooCostly
    extends WrongUsage(
      "Too many rows differ only within the tolerance to find out whether they pair up. " +
        "Give keys, so that rows are paired by them."
    )

/** A value that its column cannot hold. */
private final class Misfit(val problem: String)
    extends WrongUsage(s"$problem. Give a value of that type, or a frame.")

private object Usage {
  def fail(message: String): Nothing = throw new WrongUsage(message)
}
