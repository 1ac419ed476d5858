package sparkdtc.internal.temporal

private[sparkdtc] object Site {
  private val Ours = "sparkdtc\\.(internal\\.)?temporal\\..*".r.pattern

  def ofCaller(): String = new Throwable().getStackTrace
    .find(frame => !Ours.matcher(frame.getClassName).matches)
    .fold("an unknown place")(frame => s"${frame.getFileName}:${frame.getLineNumber}")
}
