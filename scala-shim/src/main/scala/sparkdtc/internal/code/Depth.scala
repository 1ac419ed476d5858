package sparkdtc.internal.code

/** How much of a value could be changed in place, as far as its declared type tells. */
private[code] sealed abstract class Depth(val rank: Int) {
  def min(other: Depth): Depth = if (rank <= other.rank) this else other
}

private[code] object Depth {

  /** Nothing: a number, a string, a list of strings. */
  case object Frozen extends Depth(0)

  /** The container, but not its elements. */
  case object Shallow extends Depth(1)

  /** Anything. */
  case object Deep extends Depth(2)

  /** Takes a field's descriptor or generic signature. */
  def of(signature: String): Depth = {
    val (outer, arguments) = signature.span(_ != '<')
    val name = outer.stripPrefix("L").stripSuffix(";")
    // Scala writes Object for a primitive type argument.
    val plainArguments = !arguments.contains('[') &&
      Names.classesIn(arguments).forall(n => n == "java/lang/Object" || Immutable(n) || Holders(n))

    if (signature.length == 1) Frozen
    else if (signature.startsWith("[")) if (of(signature.tail) == Frozen) Shallow else Deep
    else if (Immutable(name)) Frozen
    else if (arguments.isEmpty || !plainArguments || !Containers(name)) Deep
    else if (Holders(name)) Frozen
    else Shallow
  }

  private val Immutable = Glob(
    "java/lang/String|java/lang/Integer|java/lang/Long|java/lang/Double|java/lang/Float",
    "java/lang/Boolean|java/lang/Character|java/lang/Short|java/lang/Byte|java/lang/Class",
    "java/math/*|scala/math/Big*|java/time/*|java/util/UUID|java/util/Locale|scala/Symbol",
    "java/util/regex/Pattern|scala/util/matching/*Regex|java/nio/charset/Charset",
    "java/io/File|java/nio/file/Path|java/net/URI|java/io/PrintStream|scala/runtime/BoxedUnit",
    "scala/collection/immutable/Range*|scala/Enumeration$Val*",
    "org/slf4j/*|org/apache/log4j/*|org/apache/logging/*|java/util/logging/Logger",
    "org/apache/spark/sql/types/*"
  )

  private val Holders = Glob("scala/collection/immutable/*|scala/Option|scala/Some|scala/Tuple*")

  private val Containers = Glob(
    "scala/collection/*|scala/Option|scala/Some|scala/Tuple*|java/util/*"
  )
}
