package sparkdtc.internal.code

import java.lang.reflect.{Field => JavaField}

import scala.util.Try

/** Reads a static field without running its class's initialiser. */
private[code] object StaticField {
  private val unsafeClass = Class.forName("sun.misc.Unsafe")
  private val unsafe = {
    val instance = unsafeClass.getDeclaredField("theUnsafe")
    instance.setAccessible(true)
    instance.get(null)
  }

  /** Right(None) if the class is not initialised yet; Left if the JVM will not tell. */
  def read(field: Field): Either[String, Option[Any]] = Try {
    val cls = field.file.cls
    Option.when(hasStarted(cls)) {
      def get(name: String, owner: AnyRef): AnyRef = {
        val reflected = cls.getDeclaredField(name)
        reflected.setAccessible(true)
        reflected.get(owner)
      }
      get(field.name, if (field.file.isHoisted) get("MODULE$", null) else null): Any
    }
  }.toEither.left.map(_ => s"reads ${field.label}, which this JVM does not let the key see")

  // An object sets MODULE$ first, so this also sees one whose own body is running the job.
  private def hasStarted(cls: Class[_]): Boolean =
    if (Classes.isModule(cls)) {
      val module = cls.getDeclaredField("MODULE$")
      val base = ask("staticFieldBase", classOf[JavaField] -> module)
      val offset = ask("staticFieldOffset", classOf[JavaField] -> module)
      ask("getObject", classOf[Object] -> base, classOf[Long] -> offset) != null
    } else ask("shouldBeInitialized", classOf[Class[_]] -> cls) == java.lang.Boolean.FALSE

  // By reflection, because later JDKs deprecate or drop these methods.
  private def ask(method: String, arguments: (Class[_], AnyRef)*): AnyRef =
    unsafeClass.getMethod(method, arguments.map(_._1): _*).invoke(unsafe, arguments.map(_._2): _*)
}
