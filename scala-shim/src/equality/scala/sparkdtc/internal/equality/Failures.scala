package sparkdtc.internal.equality

import sparkdtc.{EqualityOptions, RowDiff, RowMismatch, SchemaMismatch}

/** Fails the way the running test framework does, from the caller's line. */
private[sparkdtc] object Failures {
  private val Ours = "sparkdtc\\.(internal\\.equality\\.|assert|TakesEqualityOptions).*".r.pattern

  def raise(diff: RowDiff, options: EqualityOptions, footer: String = ""): Unit = if (
    !diff.isEqual
  ) {
    val isTerminal = System.console != null && sys.env.get("NO_COLOR").forall(_.isEmpty)
    val colour = options.colour == "always" || options.colour == "auto" && isTerminal
    val message = Message.text(diff, colour) + footer
    fail(
      if (diff.verdict == "schema") new SchemaMismatch(message, diff)
      else new RowMismatch(message, diff)
    )
  }

  /** JUnit, MUnit, specs2 and uTest fail by an `AssertionError`; only ScalaTest has its own. */
  def fail(failure: AssertionError): Nothing = {
    val frames = failure.getStackTrace.dropWhile(frame => Ours.matcher(frame.getClassName).matches)
    failure.setStackTrace(frames)
    val isScalaTest = frames.exists(_.getClassName.startsWith("org.scalatest."))
    val thrown = (if (isScalaTest) ofScalaTest(failure) else None).getOrElse(failure)
    thrown.setStackTrace(frames)
    throw thrown
  }

  private def ofScalaTest(cause: AssertionError): Option[Throwable] = {
    val loaders = Iterator(Thread.currentThread.getContextClassLoader, getClass.getClassLoader)
    val made = loaders.map { loader =>
      scala.util.Try {
        Class
          .forName("org.scalatest.exceptions.TestFailedException", true, loader)
          .getConstructor(classOf[String], classOf[Throwable], Integer.TYPE)
          .newInstance(cause.getMessage, cause, Int.box(0))
          .asInstanceOf[Throwable]
      }
    }
    made.flatMap(_.toOption.iterator).find(_ => true)
  }
}
