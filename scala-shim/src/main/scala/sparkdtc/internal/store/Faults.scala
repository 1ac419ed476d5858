package sparkdtc.internal.store

import java.nio.file.AccessDeniedException

import scala.util.control.NonFatal

import org.apache.commons.lang3.exception.ExceptionUtils

/** Puts the errors of file systems and encoders into words. */
private[store] object Faults {
  private val Full = "(?is).*(no space left|quota|file too large|not enough space).*".r
  private val ReadOnly = "(?is).*(read-only file system|operation not permitted).*".r
  private val Denied = "(?is).*(permission denied|AccessDenied).*".r

  /** S3A appends the service's code, and Ceph sends no message besides. */
  private val S3Code = """\): ?([A-Z][A-Za-z]+)(?::|$)""".r
  private val MaxLength = 400

  /** Beside ordinary errors: a file system whose jar is missing, and a row nested too deeply. */
  def unapply(error: Throwable): Option[Throwable] = error match {
    case NonFatal(_) | _: LinkageError | _: StackOverflowError => Some(error)
    case _                                                     => None
  }

  def causes(error: Throwable): Seq[Throwable] =
    ExceptionUtils.getThrowables(error).toVector

  def describe(error: Throwable): String = causes(error).last match {
    case denied: AccessDeniedException => s"permission denied: ${denied.getFile}"
    case root =>
      val message = Option(root.getMessage).flatMap(_.linesIterator.nextOption())
      val words = Seq(root.getClass.getSimpleName) ++ s3Code(error) ++ message
      mask(words.mkString(": ")).take(MaxLength)
  }

  private def s3Code(error: Throwable): Option[String] =
    causes(error)
      .flatMap(cause => Option(cause.getMessage).filter(_.contains("Status Code")))
      .flatMap(S3Code.findFirstMatchIn(_))
      .map(_.group(1))
      .headOption

  def cannotRead(store: Backend, error: Throwable): String =
    s"the store ${store.shown} cannot be read (${describe(error)})"

  def cannotWrite(store: Backend, error: Throwable): String = {
    val detail = describe(error)
    val state = detail match {
      case Full(_)     => "is full"
      case ReadOnly(_) => "is read-only"
      case Denied(_)   => "is read-only for this user"
      case _           => "cannot be written"
    }
    s"the store ${store.shown} $state ($detail)"
  }

  /** Runs writes to the store, so that whatever goes wrong is a `StoreException`. */
  def writing[A](store: Backend)(body: => A): A =
    try body
    catch {
      case fault: StoreException => throw fault
      case Faults(error)         => throw new StoreException(cannotWrite(store, error), error)
    }

  /** For tidying up, where a failure must not hide the outcome of the work itself. */
  def quietly(body: => Unit): Unit =
    try body
    catch { case Faults(_) => () }

  /** Hides the credentials and the query of every URI in a text. */
  def mask(text: String): String =
    text
      .replaceAll("(://)[^/\\s:@]*:\\S*@", "$1***@")
      .replaceAll("(://[^\\s?]*\\?)\\S+", "$1***")
}
