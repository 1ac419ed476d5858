package sparkdtc.internal

import java.lang.StackWalker.StackFrame

import sparkdtc.internal.compat.Converters._

/** Questions about who is calling. */
object Stack {
  private lazy val walker = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
  private val platform = Seq("org.apache.spark.", "scala.", "java.", "jdk.", "sun.", "py4j.")
  private val library = Seq("sparkdtc.package$", "sparkdtc.Checkpointed", "sparkdtc.internal.Stack")

  /** Reads the frames, innermost first, for as long as `read` needs them. */
  def frames[T](read: Iterator[StackFrame] => T): T =
    walker.walk[T](stream => read(stream.iterator().asScala))

  /** The innermost line of the user's code, such as `WordCount.scala:14`. */
  def userLine(): Option[String] =
    // No StackWalker here: a mark has to do nothing on Java 8 as well.
    new Throwable().getStackTrace
      .find(frame => !(platform ++ library).exists(frame.getClassName.startsWith))
      .map(frame => s"${frame.getFileName}:${frame.getLineNumber}")
}
