package sparkdtc.internal

/** What Scala 2.12 lacks or keeps elsewhere. */
package object compat {
  val Converters: scala.collection.JavaConverters.type = scala.collection.JavaConverters

  object Using {
    def resource[R <: AutoCloseable, A](resource: R)(body: R => A): A = {
      val result =
        try body(resource)
        catch {
          case failure: Throwable =>
            try resource.close()
            catch { case second: Throwable if second ne failure => failure.addSuppressed(second) }
            throw failure
        }
      resource.close()
      result
    }
  }
}
