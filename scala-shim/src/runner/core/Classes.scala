package sparkdtc.internal.runner

object Classes {

  /** In a warm driver, each run has another. */
  @volatile var loader: ClassLoader = Thread.currentThread.getContextClassLoader

  /** Loads a class without initialising it. */
  def find(name: String): Option[Class[_]] =
    try Some(Class.forName(name, false, loader))
    catch { case _: ClassNotFoundException => None }

  /** Calls an object's method in a part of the shim that this driver may lack. */
  def call(name: String, method: String): Option[AnyRef] =
    find(name).flatMap(found => Option(found.getMethod(method).invoke(null)))

  /** The class and all that it extends. */
  def lineage(start: Class[_]): Seq[Class[_]] =
    start +: (Option[Class[_]](start.getSuperclass).toSeq ++ start.getInterfaces).flatMap(lineage)

  /** Scala's converters have no name that both 2.12 and 2.13 accept without a warning. */
  def listOf[A](items: java.lang.Iterable[A]): Seq[A] = {
    val all = Vector.newBuilder[A]
    items.forEach(item => all += item)
    all.result()
  }
}
