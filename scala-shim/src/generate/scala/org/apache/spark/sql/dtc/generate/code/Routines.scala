package org.apache.spark.sql.dtc.generate.code

import java.lang.reflect.Modifier

import scala.collection.mutable

import org.apache.spark.sql.dtc.generate.Expr._
import org.apache.xbean.asm9.{Handle, Type}
import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.tree.{FieldInsnNode, MethodInsnNode}
import org.json4s._

import Body.dotted
import Jvm._

/** Finds the code that can run, and names it.
  *
  * A virtual call is resolved when it is run, by the record's type: each class that has been seen
  * gets a routine `CLASS#SIGNATURE` for each signature that is called on one of its ancestors. Code
  * that runs below a quiet method is translated a second time, without sites.
  */
private[code] final class Routines(val classes: Classes, fileOf: (String, String) => String) {
  import Routines._

  val constants: Constants = new Constants(classes, this)
  val defined: mutable.Map[String, JValue] = mutable.LinkedHashMap.empty
  val sites: mutable.Map[String, JValue] = mutable.LinkedHashMap.empty

  private val named = mutable.Set.empty[String]
  private val pending = mutable.Queue.empty[(String, () => JValue)]
  private val seen = mutable.LinkedHashSet.empty[Class[_]]
  private val called = mutable.LinkedHashSet.empty[Virtual]

  def finish(): Unit = while (pending.nonEmpty) {
    val (name, make) = pending.dequeue()
    defined(name) = make()
  }

  def place(id: String, file: String, line: Int, text: Option[String]): Unit =
    sites(id) = obj("file" -> JString(file), "line" -> JInt(line), "text" -> optional(text))

  def place(id: String, body: Body, line: Int, text: Option[String]): Unit = {
    val source = Option(body.owner.sourceFile).getOrElse("")
    place(id, fileOf(dotted(body.owner.name), source), line, text)
  }

  def ofMethod(body: Body, isQuiet: Boolean): String = {
    val (owner, method) = (dotted(body.owner.name), body.method)
    val quiet = isQuiet || body.isQuiet
    later(s"$owner.${method.name}${method.desc}${suffix(quiet)}") {
      val translation = new Translation(this, body, quiet)
      val value = lazyValue(body).orElse(Classes.attempt(translation.expression))
      val gives = sortOf(Type.getReturnType(method.desc))
      routine(translation.parameters, value.getOrElse(unknown(s"$owner.${method.name}", gives)))
    }
  }

  /** What a lambda or a method reference runs. */
  def ofHandle(target: Handle, isQuiet: Boolean): String = {
    val (owner, name, desc) = (target.getOwner, target.getName, target.getDesc)
    val opcode = target.getTag match {
      case H_INVOKESTATIC                       => INVOKESTATIC
      case H_INVOKESPECIAL | H_NEWINVOKESPECIAL => INVOKESPECIAL
      case _                                    => INVOKEVIRTUAL
    }
    val direct = classes.resolve(dotted(owner), name + desc).filter(_ => opcode == INVOKESTATIC)
    direct.map(ofMethod(_, isQuiet)).getOrElse {
      later(s"${dotted(owner)}::$name$desc${suffix(isQuiet)}") {
        val hasReceiver = opcode != INVOKESTATIC && name != "<init>"
        val names = numbered(Type.getArgumentTypes(desc).length + (if (hasReceiver) 1 else 0))
        val insn = new MethodInsnNode(opcode, owner, name, desc, false)
        val use = if (name == "<init>") construct _ else call _
        routine(names, use(insn, names.map(get), None, isQuiet))
      }
    }
  }

  /** Calls a method of its first argument with the others. */
  def calling(cls: Class[_], method: String, arity: Int): String = {
    // That of the interface, which the class has at least as a bridge.
    val desc = classes
      .ancestors(cls)
      .filter(_.isInterface)
      .reverse
      .flatMap(_.getDeclaredMethods)
      .find(one => one.getName == method && one.getParameterCount == arity)
      .fold(s"(${Obj * arity})$Obj")(Type.getMethodDescriptor(_))
    ofHandle(new Handle(H_INVOKEVIRTUAL, "java/lang/Object", method, desc, false), isQuiet = false)
  }

  def call(
      insn: MethodInsnNode,
      args: Seq[JValue],
      site: Option[String],
      isQuiet: Boolean
  ): JValue = {
    val (owner, signature) = (dotted(insn.owner), insn.name + insn.desc)
    val isVirtual = insn.getOpcode == INVOKEVIRTUAL || insn.getOpcode == INVOKEINTERFACE
    val own = classes.resolve(owner, signature).map(ofMethod(_, isQuiet))
    if (isVirtual) {
      // The rows of an input are made by no code that is translated.
      instantiated(owner)
      val virtual = Virtual(owner, signature, isQuiet)
      if (called.add(virtual)) seen.toVector.foreach(link(_, virtual))
    }
    own.filterNot(_ => isVirtual).map(run(_, args, site)).getOrElse {
      val detail = obj(
        "owner" -> JString(owner),
        "name" -> JString(Wording.decoded(insn.name)),
        "desc" -> JString(insn.desc),
        "isStatic" -> JBool(insn.getOpcode == INVOKESTATIC),
        "selector" -> (if (isVirtual) JString(signature + suffix(isQuiet)) else JNothing),
        "routine" -> optional(own),
        "asksFirst" -> (if (AsksFirst(s"$owner.${insn.name}")) JBool(true) else JNothing)
      )
      val gives = sortOf(Type.getReturnType(insn.desc))
      val label = s"${Wording.simple(insn.owner)}.${Wording.plain(insn.name)}"
      op(label, args, "site" -> optional(site), "gives" -> gives, "detail" -> detail)
    }
  }

  /** `new`, with the call of its constructor. */
  def construct(
      insn: MethodInsnNode,
      args: Seq[JValue],
      site: Option[String],
      isQuiet: Boolean
  ): JValue = {
    val name = dotted(insn.owner)
    classes.load(name) match {
      case Some(cls) if classes.isProject(name) || classOf[Throwable].isAssignableFrom(cls) =>
        instantiated(name)
        val fields = classes
          .instanceFields(cls)
          .filter(one => classes.isProject(one.getDeclaringClass.getName))
        val blank = fields.map(one => one.getName -> zero(Type.getType(one.getType)))
        val made = set("new", record(name, classes.otherNames(cls), blank))
        sequence(Seq(made, call(insn, get("new") +: args, site, isQuiet), get("new")))
      case _ =>
        val desc = insn.desc.stripSuffix("V") + Obj
        call(new MethodInsnNode(INVOKESTATIC, insn.owner, "new", desc, false), args, site, isQuiet)
    }
  }

  def isModule(internalName: String): Boolean =
    internalName
      .endsWith("$") && classes.load(dotted(internalName)).flatMap(Constants.module).isDefined

  /** A static field, or a field of an `object`. Its value is written once, however often it is
    * read.
    */
  def static(field: FieldInsnNode, site: Option[String]): JValue = {
    val owner = dotted(field.owner)
    val gives = sortOf(Type.getType(field.desc))
    val name = s"${owner.stripSuffix("$")}.${field.name}"
    if (isVariable(field)) unknown(s"the variable $name", gives, site)
    else {
      val reader = later(s"$owner.${field.name}") {
        routine(Nil, constants.ofField(owner, field.name).getOrElse(unknown(name, gives)))
      }
      run(reader, Nil, site)
    }
  }

  def instantiated(name: String): Unit = if (classes.isProject(name))
    for (cls <- classes.load(name) if !Modifier.isAbstract(cls.getModifiers) && seen.add(cls))
      (Callbacks ++ called).foreach(link(cls, _))

  private def link(cls: Class[_], virtual: Virtual): Unit = {
    // The models compare a case class by its fields, as its `equals` does.
    val isDerived =
      virtual.signature.startsWith("equals(") && classOf[Product].isAssignableFrom(cls)
    if (!isDerived && classes.ancestors(cls).exists(_.getName == virtual.owner))
      for (body <- classes.resolve(cls.getName, virtual.signature))
        later(s"${cls.getName}#${virtual.signature}${suffix(virtual.isQuiet)}") {
          val names = numbered(Type.getArgumentTypes(body.method.desc).length + 1)
          routine(names, run(ofMethod(body, virtual.isQuiet), names.map(get), None))
        }
  }

  /** An object's lazy val is a constant like its other vals. */
  private def lazyValue(body: Body): Option[JValue] = {
    val computes = body.code.exists {
      case call: MethodInsnNode => call.name == body.method.name + "$lzycompute"
      case _                    => false
    }
    if (!computes || !isModule(body.owner.name)) None
    else constants.ofGetter(dotted(body.owner.name), body.method.name)
  }

  /** Whether code may change it after its class is initialised. */
  private def isVariable(field: FieldInsnNode): Boolean =
    classes.methods(dotted(field.owner)).values.exists { body =>
      val name = body.method.name
      !name.startsWith("<") && !name.contains("$_setter_$") && !body.isQuiet && body.code.exists {
        case write: FieldInsnNode =>
          write.name == field.name && write.owner == field.owner &&
          (write.getOpcode == PUTSTATIC || write.getOpcode == PUTFIELD)
        case _ => false
      }
    }

  private def later(name: String)(make: => JValue): String = {
    if (named.add(name)) pending.enqueue(name -> (() => make))
    name
  }
}

private[code] object Routines {
  private val Obj = "Ljava/lang/Object;"

  private final case class Virtual(owner: String, signature: String, isQuiet: Boolean)

  /** What the models of libraries call on the project's objects. */
  private val Callbacks = Seq(
    "toString()Ljava/lang/String;",
    s"equals($Obj)Z",
    s"compareTo($Obj)I",
    s"compare($Obj$Obj)I",
    s"apply()$Obj",
    s"apply($Obj)$Obj",
    s"apply($Obj$Obj)$Obj",
    s"isDefinedAt($Obj)Z",
    s"applyOrElse(${Obj}Lscala/Function1;)$Obj"
  ).map(Virtual("java.lang.Object", _, isQuiet = false))

  /** These ask a partial function whether it is defined, which leaves marks, before they apply it.
    */
  private val AsksFirst: Set[String] =
    if (!scala.util.Properties.versionNumberString.startsWith("2.12")) Set.empty
    else
      Set(
        "scala.util.Try.recover",
        "scala.util.Try.recoverWith",
        "scala.collection.Iterator.collect"
      )

  private def suffix(isQuiet: Boolean): String = if (isQuiet) " quiet" else ""

  private def numbered(count: Int): Seq[String] = (0 until count).map(at => s"a$at")

  private def zero(kind: Type): JValue = kind.getSort match {
    case Type.BOOLEAN             => bool(false)
    case Type.FLOAT | Type.DOUBLE => literal("real", 0)
    case Type.OBJECT | Type.ARRAY => Null
    case _                        => literal("int", 0)
  }
}
