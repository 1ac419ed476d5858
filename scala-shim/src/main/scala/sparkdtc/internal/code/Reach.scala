package sparkdtc.internal.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.{ConstantDynamic, Handle, Type}
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.key.{Component, Doubt}

/** Finds the open code that a key's values can run, by rapid type analysis.
  *
  * A virtual call reaches its target in every class that is captured or instantiated anywhere in
  * the key, whichever is found first. Closed code is never read, so it is assumed to call every
  * method that overrides one of its own. All work goes through a queue: call chains can be long.
  *
  * @param digestOf
  *   digests a value that all code in this JVM shares; takes a name for it
  */
private[code] final class Reach(
    val scope: Scope,
    val ledger: Ledger,
    digestOf: (Any, String, Trail) => String
) {
  val statics: Statics = new Statics(this, digestOf)
  val closed: ClosedCalls = new ClosedCalls(this)
  val handedFiles: HandedFiles = new HandedFiles(ledger, scope)
  val reflection: Reflection = new Reflection(this)

  /** Each body reached, with the first way to it in each phase. */
  val bodies: mutable.LinkedHashMap[Body, Map[Phase, Trail]] = mutable.LinkedHashMap.empty

  private val work = mutable.Queue.empty[() => Unit]
  private val instances = mutable.LinkedHashSet.empty[(Class[_], Phase)]
  private val subtypes = mutable.HashMap.empty[Class[_], mutable.LinkedHashSet[Class[_]]]
  private val virtualCalls =
    mutable.HashMap.empty[Class[_], mutable.LinkedHashMap[(String, Phase), Trail]]
  private val fieldsRead = mutable.HashSet.empty[Field]
  private val awaitingRead = mutable.HashMap.empty[Field, Vector[() => Unit]]

  /** Leaves out the singletons and anonymous classes that no later code could call anew. */
  def instantiated: Set[Class[_]] = instances.map(_._1).toSet[Class[_]].filter { cls =>
    val files = scope.files(cls)
    files.size > 1 || !Classes.isModule(cls) && !files.exists(_.isAnonymous)
  }

  def later(task: => Unit): Unit = work += (() => task)

  def drain(): Unit = while (work.nonEmpty || statics.settle()) {
    while (work.nonEmpty) work.dequeue()()
  }

  def method(method: Method, trail: Trail): Unit = {
    val phase =
      if (!method.isLazyInitialiser) trail.phase
      else if (Sessions.isType(Type.getReturnType(method.node.desc))) Phase.MakingSession
      else if (Classes.isModule(method.file.cls)) Phase.Feeding(method.file)
      else trail.phase
    body(method.body, trail.copy(phase = phase))
  }

  def body(body: Body, trail: Trail): Unit = {
    val ways = bodies.getOrElse(body, Map.empty[Phase, Trail])
    if (bodies.size >= Reach.MaxMethods) {
      val how = s"leads to more than ${Reach.MaxMethods} methods"
      ledger.doubt(Doubt.Opaque, trail, "has too much code to identify", how)
    } else if (!ways.contains(trail.phase)) {
      bodies(body) = ways.updated(trail.phase, trail)
      if (ways.isEmpty) record(body.method, trail)
      later(body.indices.foreach(scan(body.method, _, trail)))
    }
  }

  /** Instances of the class exist, and closed code may hold them. */
  def instantiate(cls: Class[_], trail: Trail): Unit =
    if (!scope.isOpen(cls)) closed.library(cls)
    else if (Classes.isSuite(cls)) receive(cls, trail)
    else if (instances.add(cls -> trail.phase.deferred)) {
      admit(cls, trail)
      Classes.lineage(cls).filterNot(scope.isOpen).foreach(closed.library)
      scope.files(cls).foreach(reflection.shape)
      reflection.instantiated(cls, trail.deferred)
    }

  /** An instance exists, but counts only by what reachable code does with it. */
  def receive(cls: Class[_], trail: Trail): Unit = if (!subtypes.get(cls).exists(_(cls))) {
    ledger.fact(Classes.lineage(cls).filter(scope.isOpen).map(_.getName).mkString(" < "))
    admit(cls, trail)
  }

  /** Doubts the calls whose target depends on classes that only a file of objects names. */
  def doubtOpenDispatch(): Unit = for {
    (owner, calls) <- virtualCalls.toSeq.sortBy(_._1.getName)
    if !Classes.isLeaf(owner)
    trail <- calls.values.headOption
  } unknown(
    trail,
    s"calls a ${Names.ofClass(owner.getName)}, whose subclass an object file decides"
  )

  /** Runs the task if reachable code reads the field, now or later. */
  def whenRead(field: Field)(task: => Unit): Unit =
    if (fieldsRead(field)) later(task)
    else awaitingRead(field) = awaitingRead.getOrElse(field, Vector.empty) :+ (() => task)

  /** The open code that a call can run, given the instances found so far. */
  def targets(owner: Class[_], call: MethodInsnNode): Seq[Method] = {
    val signature = call.name + call.desc
    val own = scope.implementations(owner, signature)
    val others = if (Insn.isVirtual(call)) subtypes.getOrElse(owner, Nil) else Nil
    if (others.forall(_ == owner)) own
    else (own ++ others.toSeq.flatMap(scope.implementations(_, signature))).distinct
  }

  def call(owner: Class[_], call: MethodInsnNode, trail: Trail, at: Option[(Method, Int)]): Unit =
    if (!scope.isOpen(owner)) closed.call(owner, call.name, call.desc, trail, at)
    else if (readable(owner, trail)) {
      val signature = call.name + call.desc
      val isNew = !Insn.isVirtual(call) || {
        val known = virtualCalls.getOrElseUpdate(owner, mutable.LinkedHashMap.empty)
        known.getOrElseUpdate(signature -> trail.phase, trail) eq trail
      }
      if (isNew) {
        for (target <- targets(owner, call)) {
          if (target.isStatic && !target.isAnonymous) statics.touch(target.file, trail)
          method(target, trail)
        }
      }
      scope
        .closedDeclarers(owner, call.name)
        .foreach(closed.call(_, call.name, call.desc, trail, at))
    }

  private def admit(cls: Class[_], trail: Trail): Unit = {
    for (parent <- Classes.lineage(cls) if scope.isOpen(parent) && readable(parent, trail)) {
      if (subtypes.getOrElseUpdate(parent, mutable.LinkedHashSet.empty).add(cls)) {
        for (((signature, _), way) <- virtualCalls.getOrElse(parent, Nil)) {
          scope.implementations(cls, signature).foreach(method(_, way))
        }
      }
    }
    scope.files(cls).foreach(statics.touch(_, trail))
    Callbacks.of(cls, scope).foreach(method(_, trail.deferred))
  }

  private def readable(cls: Class[_], trail: Trail): Boolean = {
    val found = ClassFile.of(cls).isDefined
    if (!found) unknown(trail, s"uses ${cls.getName}, whose bytecode cannot be read")
    found
  }

  private def unknown(trail: Trail, how: String): Unit =
    ledger.doubt(Doubt.Opaque, trail, "runs code that cannot be identified", how)

  private def record(method: Method, trail: Trail): Unit = {
    val file = method.file
    handedFiles.sawDescriptor(method.node.desc)
    if (method.has(ACC_NATIVE)) unknown(trail, s"calls the native method ${method.label}")
    if (!scope.isProject(file)) closed.library(file.cls)
    else if (method.isAnonymous || file.isAnonymous) ledger.fact(method.body.print.local)
    else if (method.name != "<clinit>") {
      val id = s"${file.node.name}.${method.signature}"
      val isGlue = method.has(ACC_BRIDGE | ACC_SYNTHETIC) && !method.name.contains("$default$") ||
        method.forwardsTo.isDefined || method.returnedField.isDefined
      if (isGlue) ledger.fact(s"$id ${method.body.digest}")
      else ledger.fact(id, Component("code", method.label, method.body.digest, method.site))
    }
  }

  private def scan(method: Method, index: Int, entry: Trail): Unit = {
    val file = method.file
    def trail: Trail = entry.to(method, index, scope)

    def withClass(name: String)(use: Class[_] => Unit): Unit = if (!name.startsWith("[")) {
      file.load(name).fold(unknown(trail, s"uses ${name.replace('/', '.')}, which is missing"))(use)
    }

    def constant(value: Any, way: Trail): Unit = value match {
      case handle: Handle =>
        if (handle.getTag == H_NEWINVOKESPECIAL) withClass(handle.getOwner)(instantiate(_, way))
        instruction(Insn.of(handle), way, None)
      case text: String       => closed.text(text, way)
      case _: ConstantDynamic => unknown(way, "uses a computed constant")
      case _                  => ()
    }

    def instruction(insn: AbstractInsnNode, way: => Trail, at: Option[(Method, Int)]): Unit =
      insn match {
        case invoke: MethodInsnNode => withClass(invoke.owner)(call(_, invoke, way, at))
        case access: FieldInsnNode  => withClass(access.owner)(field(_, access, way, method, index))
        case make: TypeInsnNode if make.getOpcode == NEW =>
          withClass(make.desc)(instantiate(_, way))
        case dynamic: InvokeDynamicInsnNode =>
          val made = Type.getReturnType(dynamic.desc)
          if (Insn.target(dynamic).isDefined) withClass(made.getInternalName)(instantiate(_, way))
          else constant(dynamic.bsm, way)
          val inside = if (runsAtOnce(method, index)) way else way.deferred
          dynamic.bsmArgs.foreach(constant(_, inside))
          statics.lambdaMade(method, index, inside)
        case ldc: LdcInsnNode =>
          ldc.cst match {
            case literal: Type => reflection.literal(literal, method, index, way)
            case other         => constant(other, way)
          }
        case _ => ()
      }

    instruction(method.code(index), trail, Some(method -> index))
  }

  private def field(owner: Class[_], insn: FieldInsnNode, trail: Trail, in: Method, at: Int): Unit =
    scope.field(owner, insn.name) match {
      case Some(field) if field.isStatic =>
        if (Insn.reads(insn)) statics.read(field, trail, Some(in -> at))
        else statics.write(field, trail, in)
      case Some(field) =>
        if (Insn.reads(insn) && fieldsRead.add(field)) {
          awaitingRead.remove(field).foreach(work ++= _)
        }
      case None => if (Insn.isStatic(insn)) closed.staticField(owner, insn, trail)
    }

  /** Whether the lambda made here is the body of a `for` loop. */
  private def runsAtOnce(method: Method, index: Int): Boolean =
    method.code.lift(index + 1).exists {
      case call: MethodInsnNode =>
        call.name.toLowerCase(java.util.Locale.ROOT).startsWith("foreach")
      case _ => false
    }
}

private[code] object Reach {
  val MaxMethods: Int = 50000
}
