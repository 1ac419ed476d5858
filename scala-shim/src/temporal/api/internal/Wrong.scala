package sparkdtc.internal.temporal

private[sparkdtc] object Wrong {
  def unless(isRight: Boolean, message: => String): Unit =
    if (!isRight) throw new IllegalArgumentException(message)
}
