package org.apache.spark.sql.dtc.runner

import org.apache.xbean.asm9.{ClassReader, ClassWriter, Handle, Type}
import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.runner.Classes

/** Puts calls of `Probes` into one class of the project. It adds no member and no branch, so serial
  * versions and stack map frames stay as they are.
  */
private[runner] final class Weaver(ledger: Ledger, project: ProjectClasses, bytes: Array[Byte]) {
  import Weaver._

  private val node = new ClassNode
  new ClassReader(bytes).accept(node, 0)

  def woven: Array[Byte] = {
    for (method <- Classes.listOf(node.methods) if method.instructions.size > 0)
      if (!isBookkeeping(method.name)) weave(method)
    val writer = new ClassWriter(ClassWriter.COMPUTE_MAXS)
    node.accept(writer)
    writer.toByteArray
  }

  private def weave(method: MethodNode): Unit = {
    val code = method.instructions
    val use = ledger.use(Use.Code, s"${Use.Method}${node.name}.${method.name}${method.desc}")
    use.brings += initialiser(node.name)
    val once =
      if (method.name == "<clinit>") Some(initialiser(node.name))
      else if (method.name.contains(Lazy)) Some(ledger.once(s"${node.name}.${method.name}"))
      else None
    val spare = method.maxLocals
    code.toArray.foreach {
      case field: FieldInsnNode if project.has(field.owner) && !isBookkeeping(field.name) =>
        if (field.getOpcode == GETSTATIC || field.getOpcode == PUTSTATIC)
          use.brings += initialiser(field.owner)
        watch(field, method)
      case call: MethodInsnNode =>
        if (call.name.contains(Lazy)) use.brings += ledger.once(s"${call.owner}.${call.name}")
        if (ReadsEnvironment(s"${call.owner}.${call.name}") && call.desc.startsWith("()"))
          code.insertBefore(call, list(variableAfter(call), probe("variable", s"($Obj)V")))
        Calls.meaning(call.owner, call.name).foreach { meaning =>
          code.insertBefore(call, withFirstArgument(call, meaning, spare))
        }
      case lambda: InvokeDynamicInsnNode if !isTestBody(lambda) =>
        for (body <- lambda.bsmArgs.collect { case one: Handle => one }; kind <- BodyKinds) {
          val name = s"$kind${body.getOwner}.${body.getName}${body.getDesc}"
          if (project.has(body.getOwner)) ledger.use(Use.Code, name).origin = Some(use)
        }
      case exit if exit.getOpcode >= IRETURN && exit.getOpcode <= RETURN =>
        once.foreach(one => code.insertBefore(exit, numbered("computed", one)))
      case _ => ()
    }
    if (method.name == "<init>") code.insert(numbered("used", instance(node.name)))
    code.insert(numbered("entered", use))
    once.foreach(one => code.insert(numbered("computing", one)))
  }

  private def initialiser(name: String): Once = {
    val once = ledger.once(name)
    ledger.synchronized(once.brings ++= project.lineage(name).map(one => ledger.once(one.name)))
    once
  }

  private def instance(name: String): Use = ledger.use(Use.Code, Use.Instance + name)

  private def watch(access: FieldInsnNode, method: MethodNode): Unit = {
    val declared = project.field(access.owner, access.name)
    val owner = declared.fold(access.owner)(_._1)
    val spot = ledger.spot(s"$owner.${access.name}")
    spot.isFinal =
      declared.exists(one => (one._2.access & ACC_FINAL) != 0) || access.name == "MODULE$"
    if (access.getOpcode == GETFIELD || access.getOpcode == PUTFIELD)
      Seq(spot, spot.change).foreach(_.origin = Some(instance(owner)))
    val isPlain = access.desc.length == 1 || access.desc == "Ljava/lang/String;"
    val code = method.instructions
    if (access.getOpcode == PUTFIELD || access.getOpcode == PUTSTATIC) {
      if (!initialises(method, access)) code.insert(access, numbered("used", spot.change))
    } else if (!isPlain) {
      val number = new LdcInsnNode(Int.box(ledger.numberOf(spot)))
      code.insert(access, list(new InsnNode(DUP), number, probe("held", s"(${Obj}I)V")))
    } else if (!spot.isFinal) code.insert(access, numbered("used", spot))
  }

  /** Whether this write gives the field its first value. */
  private def initialises(method: MethodNode, write: FieldInsnNode): Boolean =
    write.owner == node.name && {
      val lazyName = Some(method.name.indexOf(Lazy)).filter(_ >= 0).map(method.name.take)
      val isOfObject = write.getOpcode == PUTFIELD || node.name.endsWith("$")
      method.name == "<clinit>" || (method.name == "<init>" && isOfObject) ||
      method.name.contains("$_setter_$") ||
      lazyName.exists(name => name.endsWith(write.name.stripSuffix("$module")))
    }

  private def numbered(name: String, use: Use): InsnList =
    list(new LdcInsnNode(Int.box(ledger.numberOf(use))), probe(name, "(I)V"))
}

private object Weaver {
  private val Obj = "Ljava/lang/Object;"
  private val Lazy = "$lzycompute"
  private val BodyKinds = Seq(Use.Method, Use.Function)
  private val ReadsEnvironment = Set("scala/sys/package$.env", "java/lang/System.getenv")
  private val Located = "Lorg/scalactic/source/Position;|Lmunit/Location;".r

  /** Of the compiler, a test framework or a coverage agent. */
  private def isBookkeeping(name: String): Boolean =
    Seq("$deserializeLambda", "bitmap$", "$jacoco", "org$scalatest$", "org$specs2$", "munit$")
      .exists(name.startsWith)

  private def probe(name: String, descriptor: String) =
    new MethodInsnNode(
      INVOKESTATIC,
      "org/apache/spark/sql/dtc/runner/Probes",
      name,
      descriptor,
      false
    )

  private def list(instructions: AbstractInsnNode*): InsnList = {
    val all = new InsnList
    instructions.foreach(all.add(_))
    all
  }

  private def following(start: AbstractInsnNode): List[AbstractInsnNode] =
    Iterator
      .iterate(start.getNext)(_.getNext)
      .takeWhile(_ != null)
      .filter(_.getOpcode >= 0)
      .take(12)
      .toList

  /** The set-up makes it, but for one test alone. */
  private def isTestBody(lambda: InvokeDynamicInsnNode): Boolean =
    following(lambda)
      .collect { case call: MethodInsnNode => call }
      .find(call => Located.findFirstIn(s"L${call.owner.stripSuffix("$")};").isEmpty)
      .exists(call => Located.findFirstIn(call.desc).isDefined)

  /** Pushes the name that is looked up in the environment at once, or else "*". */
  private def variableAfter(call: MethodInsnNode): AbstractInsnNode = {
    val (pushes, rest) = following(call).span(one => one.getOpcode == ALOAD || one.getOpcode == LDC)
    val isLookUp = rest match {
      case (get: MethodInsnNode) :: _ =>
        Set("apply", "get", "contains", "containsKey", "getOrDefault")(get.name) &&
        Type.getArgumentTypes(get.desc).length == pushes.size && get.getOpcode == INVOKEINTERFACE
      case (default: InvokeDynamicInsnNode) :: (get: MethodInsnNode) :: _ =>
        get.name == "getOrElse" && Type.getArgumentTypes(default.desc).length == pushes.size - 1
      case _ => false
    }
    pushes.headOption.filter(_ => isLookUp).fold[AbstractInsnNode](new LdcInsnNode("*")) {
      _.clone(java.util.Collections.emptyMap[LabelNode, LabelNode])
    }
  }

  /** The later arguments wait in locals from `spare` on, which no frame needs to know. */
  private def withFirstArgument(call: MethodInsnNode, meaning: String, spare: Int): InsnList = {
    val types = Type.getArgumentTypes(call.desc).toSeq
    val told = Seq(new LdcInsnNode(meaning), probe("calling", s"(${Obj}Ljava/lang/String;)V"))
    if (!types.headOption.exists(_.getSort >= Type.ARRAY))
      list(new InsnNode(ACONST_NULL) +: told: _*)
    else {
      val later = types.tail.zipWithIndex
      def moves(opcode: Int) = later.map { case (kind, index) =>
        new VarInsnNode(kind.getOpcode(opcode), spare + 2 * index)
      }
      list(moves(ISTORE).reverse ++ (new InsnNode(DUP) +: told) ++ moves(ILOAD): _*)
    }
  }
}
