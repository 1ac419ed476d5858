package sparkdtc.internal.runner

import java.io.NotSerializableException

import scala.util.Try

/** Reads what matters out of a failure's chain of causes. */
private[runner] object Causes {
  private val MaxCauses = 50

  /** The lines of Spark's "Serialization stack" that say only how a lambda holds its captures. */
  private val LambdaPlumbing =
    "\n\t- element of array.*\n.*\n.*name: capturedArgs.*\n.*\n.*writeReplace data.*".r

  /** An assertion speaks for itself. Otherwise the root cause leads, since Spark wraps deeply. */
  def describe(failure: Throwable): String = {
    val causes = chain(failure)
    val outer = headline(failure).takeWhile(_ != '\n')
    val addsNothing = causes.size == 1 || outer.contains("Job aborted due to stage failure")
    val isAssertion = failure.isInstanceOf[AssertionError] && message(failure).trim.nonEmpty
    if (isAssertion && (causes.size == 1 || causes.last.isInstanceOf[AssertionError]))
      message(failure)
    else if (addsNothing) headline(causes.last)
    else s"${headline(causes.last)}\nwhich led to $outer"
  }

  /** What to do about a task that cannot be serialised. Spark's message has the chain of fields. */
  def advice(failure: Throwable, suite: String): Option[String] = {
    val causes = chain(failure)
    val isTask = causes.exists(message(_).contains("Task not serializable"))
    val texts = causes.reverse.map {
      case root: NotSerializableException => s"NotSerializableException: ${message(root)}"
      case other                          => message(other)
    }
    val captured = "NotSerializableException: (\\S+)".r
    texts.flatMap(captured.findFirstMatchIn).headOption.filter(_ => isTask).map(_.group(1)).map {
      case name if name.stripSuffix("$") == suite || isReachedThrough(suite, texts) =>
        s"The task captures the suite itself, $suite, by using one of its fields or methods. " +
          "Copy the value to a local val first, or move the function to an object."
      case name =>
        s"The task captures a $name, which is not serializable. Create it inside the task, or " +
          "mark the field that holds it @transient lazy."
    }
  }

  def isOutOfMemory(failure: Throwable): Boolean = related(failure).exists {
    // Spark raises its own kind when it refuses a task memory, which harms nothing else.
    case cause: OutOfMemoryError => cause.getClass == classOf[OutOfMemoryError]
    case _                       => false
  }

  /** The facts of an equality failure, as JSON text. */
  def details(failure: Throwable): Option[String] = related(failure).flatMap { cause =>
    Try(cause.getClass.getMethod("sparkdtcDetails").invoke(cause)).toOption.collect {
      case json: String => json
    }
  }.headOption

  /** A suite that is serializable, as ScalaTest's are, fails on one of its framework's fields. */
  private def isReachedThrough(suite: String, texts: Seq[String]): Boolean =
    texts.exists(text => Seq(",", "$,").exists(end => text.contains(s"- object (class $suite$end")))

  private def related(failure: Throwable): Seq[Throwable] =
    chain(failure).flatMap(cause => cause +: cause.getSuppressed.toSeq.flatMap(chain))

  private def chain(failure: Throwable): Seq[Throwable] =
    Iterator.iterate(failure)(_.getCause).takeWhile(_ != null).take(MaxCauses).toVector

  private def message(failure: Throwable): String =
    Try(failure.getMessage).toOption.flatMap(Option(_)).getOrElse("")

  private def headline(failure: Throwable): String =
    Try(failure.toString)
      .map(LambdaPlumbing.replaceAllIn(_, ""))
      .getOrElse(failure.getClass.getName)
}
