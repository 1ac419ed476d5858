package sparkdtc.internal.store

/** A fault of the store or a format, never of the user's code. The message is a bypass reason. */
final class StoreException(message: String, cause: Throwable = null)
    extends RuntimeException(message, cause)

object StoreException {

  /** The store's fault behind a failed job, if that is what failed it. */
  def behind(failure: Throwable): Option[StoreException] =
    Faults.causes(failure).collectFirst { case fault: StoreException => fault }
}

/** The store failed in the middle of a file, which says nothing about the file. */
private[store] final class BrokenRead(cause: Throwable) extends java.io.IOException(cause)

/** The file system's own checksums reject the file, so it is damaged and not out of reach. */
private[store] final class RottenFile(cause: Throwable) extends java.io.IOException(cause)
