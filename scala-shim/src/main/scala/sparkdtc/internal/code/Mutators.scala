package sparkdtc.internal.code

import org.apache.xbean.asm9.tree.{AbstractInsnNode, MethodInsnNode}

/** What closed methods do to the objects they are given, judged by their names. */
private[code] object Mutators {
  private val ScalaOwners = Glob(
    "scala/collection/mutable/*|scala/collection/concurrent/*|scala/util/DynamicVariable|breeze/*",
    "scala/collection/generic/Growable|scala/collection/generic/Shrinkable",
    "scala/collection/generic/Clearable"
  )
  private val ScalaNames = Glob(
    "*$eq|update*|put|putIfAbsent|add|addOne|addAll|subtract*|remove*|replace|clear*|append",
    "appendAll|prepend|prependAll|insert*|getOrElseUpdate|enqueue*|dequeue*|push*|pop*|*InPlace*",
    "retain|transform|trimStart|trimEnd|set*|delete*|withValue|*$eq$colon|reduceToSize"
  )
  private val Copies = Glob("updated*|removed*|*$less$eq|*$greater$eq|$eq$eq|$bang$eq|$eq$eq$eq")

  private val ValueOwners = Glob(
    "scala/*|java/time/*|java/math/*|java/lang/String|java/util/regex/Pattern|org/joda/*",
    "org/apache/spark/*|org/slf4j/*|org/scalatest/*|org/json4s/*|java/io/PrintStream"
  )
  private val JavaNames = Glob(
    "add*|put*|set*|remove*|replace*|retainAll|clear|compute*|merge|sort|append*|insert*|delete*",
    "offer*|poll*|push|pop|take|drainTo|getAnd*|*AndGet|compareAnd*|weakCompareAnd*|lazySet",
    "increment*|decrement*|accumulate|reset|*ThenReset|update|flip|roll|load|countDown|release",
    "acquire*|register*|configure|enable|disable|invalidate*|applyPattern"
  )

  private val Views = Glob(
    "iterator|*Iterator|view|values|keys|keySet|entrySet|subList|asScala|asJava|*HasAs*|*ArrayOps",
    "wrap*Array|genericWrapArray|asList|synchronized*|withDefault*|withFilter|underlying|self",
    "implicitly|identity|locally|requireNonNull|ArrowAssoc|Ensuring",
    "*Converter|*AsScala*|*AsJava*|asScala*|asJava*|thisCollection*|toCollection*|repr|seq"
  )
  private val Elements = Glob(
    "get|apply|apply$extension|head*|last*|getOr*|getValue|getKey|next|peek*|getFirst|getLast",
    "_1|_2|_3|_4|_5|value|orNull|array_apply|array_apply$extension"
  )
  private val Selections = Glob(
    "filter*|take*|drop*|to|toList*|toSeq*|toVector|toArray|toBuffer|reverse*|sort*|slice*|clone",
    "find*|*Option*|lift"
  )
  private val Wrappers = Glob(
    "scala/Some|scala/Option$|scala/Tuple*|scala/Predef*ArrowAssoc$|scala/runtime/ObjectRef",
    "scala/collection/immutable/$colon$colon"
  )

  /** Whether the call changes its operand at this position. The receiver's is 0. */
  def changes(owner: String, name: String, position: Int, isStatic: Boolean): Boolean =
    (owner, name.stripSuffix("$extension")) match {
      case ("java/lang/System", "arraycopy") => position == 2
      case ("java/util/Arrays" | "java/util/Collections", other) =>
        position == 0 && InPlace(other)
      case ("scala/runtime/ScalaRunTime$", "array_update") => position == 1
      case ("scala/util/Sorting$", _)                      => position == 1
      case ("scala/Array$", "copy")                        => position == 3
      case (_, "copyToArray") => position == (if (name.contains('$')) 2 else 1)
      case ("scala/collection/ArrayOps$", "mapInPlace")            => position == 1
      case (_, "update") if ArrayOps(owner) && owner.endsWith("$") => position == 1
      case _ if position != 0 || isStatic                          => false
      case _ if ScalaOwners(owner)                              => ScalaNames(name) && !Copies(name)
      case _ if owner.startsWith("java/io/") && name == "write" => true
      case _ => !ValueOwners(owner) && JavaNames(name)
    }

  def draws(owner: String, name: String): Boolean =
    (owner.endsWith("Random") || owner.contains("/random/")) && Draws(name)

  /** The result shares its operand's contents. */
  def isView(name: String): Boolean = Views(name)

  /** The call makes Scala 2.12's operations on an array, which stand for the array itself. */
  def makesView(owner: String, name: String): Boolean = name == "<init>" && ArrayOps(owner)

  /** The result is a new collection of its operand's elements. */
  def isCopy(owner: String, name: String): Boolean =
    Selections(name) || owner.endsWith("$") && (name == "apply" || name == "from")

  /** The result is an element of its operand. */
  def isElement(name: String): Boolean = Elements(name)

  /** The result holds its operand. */
  def isWrapper(owner: String, name: String): Boolean =
    Wrappers(owner) && Wrapping(name)

  def makesVariable(insn: AbstractInsnNode): Boolean = insn match {
    case call: MethodInsnNode                          => Variables(call.owner)
    case make: org.apache.xbean.asm9.tree.TypeInsnNode => Variables(make.desc)
    case _                                             => false
  }

  private val ArrayOps = Glob("scala/collection/mutable/ArrayOps$of*")
  private val InPlace = Glob("fill|*ort|setAll|swap|reverse|shuffle|rotate|addAll|replaceAll|copy")
  private val Draws = Glob("next*|shuffle|between|alphanumeric|ints|longs|doubles|setSeed")
  private val Wrapping = Glob("<init>|apply|create|$minus$greater$extension")
  private val Variables = Glob(
    "scala/runtime/*Ref|scala/collection/mutable/*|java/util/concurrent/atomic/*|java/util/*Map",
    "java/util/*List|java/util/*Set|java/util/Random|scala/util/Random"
  )
}
