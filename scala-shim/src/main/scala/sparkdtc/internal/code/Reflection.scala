package sparkdtc.internal.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.Type
import org.apache.xbean.asm9.tree.MethodInsnNode

import sparkdtc.internal.key.{Component, Doubt}

/** Reaches what encoders, serialisers and JSON libraries find in a class by reflection. */
private[code] final class Reflection(reach: Reach) {
  import reach.{ledger, scope}

  private val used = mutable.HashSet.empty[Class[_]]
  private val inspected = mutable.HashSet.empty[Class[_]]
  private var enabled = false
  private var awaitingLibrary = Vector.empty[() => Unit]

  /** The key reaches a library that binds objects by reflection. */
  def enable(): Unit = if (!enabled) {
    enabled = true
    awaitingLibrary.foreach(task => reach.later(task()))
  }

  def shape(file: ClassFile): Unit =
    if (!scope.isProject(file)) reach.closed.library(file.cls)
    else if (file.isAnonymous) ledger.fact(file.digest)
    else ledger.fact("class", Component("code", s"class ${file.label}", file.shape, file.site))

  /** Any instance might be handed to such a library. */
  def instantiated(cls: Class[_], trail: Trail): Unit =
    if (!Classes.isModule(cls)) withLibrary(inspect(cls, trail))

  /** Instances of the class are made or read by reflection. */
  def uses(target: Class[_], trail: Trail): Unit = {
    val cls = Classes.element(target)
    if (!scope.isOpen(cls)) reach.closed.library(cls)
    else if (!Classes.isSuite(cls) && used.add(cls)) reach.later {
      reach.instantiate(cls, trail)
      if (Classes.isModule(cls) || cls.isEnum) {
        val singletons = ClassFile.of(cls).toSeq.flatMap(_.fields)
        for (field <- singletons if field.isModule || field.has(ACC_ENUM)) {
          reach.statics.read(field, trail, None)
        }
      } else {
        inspect(cls, trail)
        ClassFile.of(cls).foreach(construct(_, trail))
        for (file <- scope.files(cls); field <- file.fields if isData(field)) {
          named(file, Option(field.node.signature).getOrElse(field.node.desc), trail)
        }
      }
    }
  }

  /** A class literal. Most that only name a logger or a resource are for classes with no data. */
  def literal(literal: Type, method: Method, index: Int, trail: Trail): Unit = {
    val onlyNames = method.code.lift(index + 1).exists {
      case call: MethodInsnNode => Reflection.Naming(call.name)
      case _                    => false
    }
    if (!onlyNames) named(method.file, literal.getDescriptor, trail)
  }

  /** A call in a `TypeTag`'s creator, which spells out its classes as strings. */
  def typeTag(call: String, method: Method, index: Int, trail: Trail): Unit = {
    def text(at: Int, position: Int) =
      method.flow.constant(at, position).collect { case name: String => name }
    def find(name: String) = Iterator
      .iterate(name)(_.replaceFirst("\\.(?=[^.]*$)", "\\$"))
      .take(name.count(_ == '.') + 1)
      .flatMap(method.file.load)
      .nextOption()
    def found(cls: Class[_]): Unit = {
      uses(cls, trail)
      if (scope.isOpen(cls)) reach.later(exactTypes(cls, mutable.HashSet.empty))
    }
    def unknown(how: String): Unit =
      ledger.doubt(Doubt.Opaque, trail, "names a type that cannot be identified", how)

    call match {
      case "staticClass" | "staticModule" =>
        text(index, 1) match {
          case Some(name) => if (call == "staticClass") find(name).foreach(found)
          case None       => unknown(s"calls Mirror.$call")
        }
      case "selectType" =>
        val owner = (index - 1 to 0 by -1).iterator
          .map(at => at -> method.code(at))
          .collectFirst { case (at, c: MethodInsnNode) if c.name.startsWith("static") => at }
          .flatMap(text(_, 1))
        for (outer <- owner; member <- text(index, 2) if find(outer).exists(scope.isOpen)) {
          find(s"$outer.$member").fold(unknown(s"uses the type alias $outer.$member"))(found)
        }
      case _ => ()
    }
  }

  private def withLibrary(task: => Unit): Unit =
    if (enabled) reach.later(task) else awaitingLibrary :+= (() => task)

  private def isData(field: Field): Boolean =
    !field.has(ACC_STATIC | ACC_TRANSIENT) && field.name != "$outer"

  private def named(file: ClassFile, signature: String, trail: Trail): Unit =
    Names.classesIn(signature).flatMap(file.load).foreach(uses(_, trail))

  /** Accessors, and whatever an annotation marks or names. */
  private def inspect(cls: Class[_], trail: Trail): Unit = if (inspected.add(cls)) {
    for (file <- scope.files(cls)) {
      // `new TypeReference[Seq[Person]] {}` names its class nowhere else.
      Option(file.node.signature).foreach(named(file, _, trail))
      val members = file.methods.filter { method =>
        Shape.annotations(method).nonEmpty && method.name != "<init>" ||
        !method.isStatic && (Reflection.isBeanAccessor(method) ||
          method.returnedField.flatMap(file.field).exists(isData))
      }
      members.foreach(member(_, trail))
      val marks = Shape.annotations(file) ++ file.fields.flatMap(Shape.annotations(_)) ++
        file.methods.flatMap(Shape.annotations(_))
      marks.flatMap(Shape.classesIn).flatMap(file.load).foreach(uses(_, trail))
    }
  }

  /** Encoders call the constructors of products and beans. A JSON library may call any, or the
    * companion's `apply`, and fills gaps from default arguments.
    */
  private def construct(file: ClassFile, trail: Trail): Unit = {
    val constructors = file.methods.filter(_.name == "<init>")
    val byParameters = Classes.lineageNames(file.cls).exists(Reflection.MadeFromParameters)
    constructors.filter(byParameters || _.signature == "<init>()V").foreach(member(_, trail))
    withLibrary {
      constructors.foreach(member(_, trail))
      for (companion <- file.sibling(file.node.name + "$")) {
        val makers = companion.methods.filter(method => Reflection.Makers(method.name))
        makers.foreach(member(_, trail))
        companion.field("MODULE$").foreach(reach.statics.read(_, trail, None))
      }
      pickle(file)
    }
  }

  private def member(method: Method, trail: Trail): Unit = {
    if (!method.has(ACC_ABSTRACT)) reach.method(method, trail)
    if (scope.isProject(method.file) && !method.isAnonymous) {
      val owner = if (method.file.isAnonymous) "" else method.file.node.name
      ledger.fact(s"$owner.${method.signature} is ${Shape.of(method)}")
    }
  }

  private def exactTypes(cls: Class[_], seen: mutable.Set[Class[_]]): Unit =
    for (file <- scope.files(cls) if !Classes.isSuite(cls) && seen.add(file.cls)) {
      pickle(file)
      for (field <- file.fields if isData(field)) {
        val types = Names.classesIn(Option(field.node.signature).getOrElse(field.node.desc))
        types.flatMap(file.load).foreach(next => reach.later(exactTypes(next, seen)))
      }
    }

  private def pickle(file: ClassFile): Unit = if (scope.isProject(file) && Shape.hidesTypes(file)) {
    val name = s"declarations around ${file.label}"
    ledger.fact("types", Component("code", name, Shape.pickle(file), file.site))
  }
}

private object Reflection {
  private val Naming = Glob("getLog*|getName|getSimpleName|getCanonicalName|getClassLoader")
  private val Makers = Glob("apply|apply$default$*|$lessinit$greater$default$*")
  private val MadeFromParameters = Set(
    "scala.Product",
    "java.lang.Record",
    "org.apache.spark.sql.catalyst.DefinedByConstructorParams"
  )

  private def isBeanAccessor(method: Method): Boolean =
    Type.getArgumentTypes(method.node.desc).length match {
      case 0 => method.name.matches("(get|is)[^a-z].*") && method.name != "isDefinedAt"
      case 1 => method.name.matches("set[^a-z].*")
      case _ => false
    }
}
