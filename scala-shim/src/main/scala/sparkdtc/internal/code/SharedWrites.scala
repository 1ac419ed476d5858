package sparkdtc.internal.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.Type
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.key.Doubt

/** Follows shared state through reachable code, and doubts each place that changes it.
  *
  * The state is followed through locals, arguments, results, fields, lambdas and the accessors of
  * collections. Neither order nor caller is told apart, which errs towards a doubt.
  */
private[code] final class SharedWrites(reach: Reach) {
  import reach.{ledger, scope}

  private val marked = mutable.HashSet.empty[Taint.Seed]
  private val pending = mutable.Queue.empty[Taint.Seed]

  private lazy val trails: Map[Method, Seq[Trail]] =
    reach.bodies.toSeq
      .flatMap { case (body, ways) => ways.values.map(body.method -> _) }
      .groupMap(_._1)(_._2)

  private lazy val mentions: Map[String, Seq[(Method, Int)]] =
    reach.bodies.keys.toSeq.flatMap(_.members).groupMap(_._1)(_._2)

  private val callerCache = mutable.HashMap.empty[Method, Seq[(Method, Int)]]
  private val readerCache = mutable.HashMap.empty[Field, Seq[(Method, Int)]]

  def check(seeds: Seq[Taint.Seed]): Unit = {
    seeds.foreach(seed => mark(seed.method, seed.source, seed.taint))
    while (pending.nonEmpty) {
      val Taint.Seed(method, source, taint) = pending.dequeue()
      for ((index, position) <- method.flow.consumers.getOrElse(source, Nil)) {
        follow(method, index, position, taint)
      }
    }
  }

  private def mark(method: Method, source: Int, taint: Taint): Unit = {
    val isNew = taint.depth != Depth.Frozen && trails.contains(method) &&
      marked.add(Taint.Seed(method, source, taint.copy(name = "")))
    if (isNew) pending += Taint.Seed(method, source, taint)
  }

  private def pass(target: Method, position: Int, taint: Taint): Unit =
    for (declared <- target.parameters.lift(position)) {
      if (Depth.of(declared.getDescriptor) != Depth.Frozen) {
        mark(target, DataFlow.parameter(position), taint)
      }
    }

  private def follow(method: Method, index: Int, position: Int, taint: Taint): Unit =
    method.code(index) match {
      case access: FieldInsnNode if access.getOpcode == GETFIELD =>
        val declared = field(method, access).fold(Depth.of(access.desc))(_.depth)
        for (inner <- taint.element) {
          mark(method, index, inner.copy(depth = inner.depth.min(declared)))
        }
      case access: FieldInsnNode if access.getOpcode == PUTFIELD =>
        val isSetUp = method.name == "<init>" || method.isLazyInitialiser || method.isTraitValSetter
        (position, field(method, access)) match {
          case (0, _)    => if (!isSetUp) changed(method, index, taint)
          case (_, None) => hold(method, index, taint)
          case (_, Some(stored)) =>
            for ((reader, at) <- readers(stored)) mark(reader, at, taint)
        }
      case call: MethodInsnNode => called(method, index, call, position, taint)
      case lambda: InvokeDynamicInsnNode =>
        for (
          call <- Insn.targetCall(lambda) if !(taint.staysOnDriver && isShipped(method, index))
        ) {
          targets(method, call).foreach(pass(_, position, taint))
          if (changes(method, call, position)) changed(method, index, taint)
        }
      case insn =>
        insn.getOpcode match {
          case AALOAD                   => taint.element.foreach(mark(method, index, _))
          case AASTORE if position == 2 => hold(method, index, taint)
          case op if op >= IASTORE && op <= SASTORE =>
            if (position == 0) changed(method, index, taint)
          case ARETURN =>
            for ((caller, at) <- callers(method)) mark(caller, at, taint)
          case _ => ()
        }
    }

  private def called(
      method: Method,
      index: Int,
      call: MethodInsnNode,
      position: Int,
      taint: Taint
  ): Unit = {
    val open = targets(method, call)
    open.foreach(pass(_, position, taint))
    if (changes(method, call, position)) changed(method, index, taint)
    if (position == 0 && Mutators.draws(call.owner, call.name)) drawn(method, index, taint)
    if (open.isEmpty && !call.owner.startsWith("org/apache/spark/")) {
      // Helpers such as ArrayOps$ and Predef$ take their subject after the module.
      val isSubject = position == (if (call.owner.endsWith("$")) 1 else 0)
      val isLast = position > 0 && position == method.flow.operands(index).size - 1
      if (Mutators.makesView(call.owner, call.name)) {
        method.flow.operands(index).head.foreach(mark(method, _, taint))
      } else if (Mutators.isWrapper(call.owner, call.name)) {
        if (call.name != "<init>") mark(method, index, taint.wrapped)
        else if (position > 0) hold(method, index, taint)
      } else if (isSubject) derive(method, index, call, taint)
      else if (isLast && changes(method, call, 0)) hold(method, index, taint)
      else if (call.owner.startsWith("scala/Function")) {
        for ((target, captured) <- passedIn(method, index)) {
          pass(target, captured + position - 1, taint)
        }
      }
    }
  }

  /** Marks what a collection's method returns, and what it calls its lambdas with. */
  private def derive(method: Method, index: Int, call: MethodInsnNode, taint: Taint): Unit = {
    val result =
      if (Depth.of(Type.getReturnType(call.desc).getDescriptor) == Depth.Frozen) None
      else if (Mutators.isView(call.name)) Some(taint)
      else if (Mutators.isCopy(call.owner, call.name)) taint.element.map(_.wrapped)
      else if (Mutators.isElement(call.name)) taint.element
      else None
    result.foreach(mark(method, index, _))
    for {
      element <- taint.element if !SharedWrites.Folds(call.name)
      (target, captured) <- passedIn(method, index)
      position <- captured until target.parameters.size
    } pass(target, position, element)
  }

  /** The lambdas made in this method for this call, each with its number of captures. */
  private def passedIn(method: Method, index: Int): Seq[(Method, Int)] = for {
    source <- method.flow.operands(index).flatten if source >= 0
    lambda <- Seq(method.code(source)).collect { case made: InvokeDynamicInsnNode => made }
    handle <- Insn.targetCall(lambda).toSeq
    target <- targets(method, handle)
  } yield target -> Type.getArgumentTypes(lambda.desc).length

  /** The instruction puts shared state into its first operand. */
  private def hold(method: Method, index: Int, taint: Taint): Unit =
    method.flow.operands(index).head.foreach(mark(method, _, taint.wrapped))

  private def isShipped(method: Method, index: Int): Boolean =
    method.flow.consumers.getOrElse(index, Nil).forall { case (at, _) =>
      method.code(at) match {
        case call: MethodInsnNode =>
          call.owner.startsWith("org/apache/spark/") && !SharedWrites.RunsOnDriver(call.name)
        case _ => false
      }
    }

  private def changes(method: Method, call: MethodInsnNode, position: Int): Boolean = {
    val owners = method.file.load(call.owner).toSeq.flatMap { owner =>
      if (scope.isOpen(owner)) scope.closedDeclarers(owner, call.name) else Seq(owner)
    }
    owners.map(Type.getInternalName).exists {
      Mutators.changes(_, call.name, position, call.getOpcode == INVOKESTATIC)
    }
  }

  private def changed(method: Method, index: Int, taint: Taint): Unit =
    report(Doubt.Effect, method, index, taint, "changes shared state", s"modifies ${taint.name}")

  private def drawn(method: Method, index: Int, taint: Taint): Unit = {
    val does = "draws from a shared generator, whose numbers depend on what ran before"
    report(Doubt.Volatile, method, index, taint, does, s"uses ${taint.name}")
  }

  private def report(
      kind: Doubt.Kind,
      method: Method,
      index: Int,
      taint: Taint,
      does: String,
      how: String
  ): Unit = {
    val free = Set[Phase](Phase.MakingSession) ++ taint.owner.map(Phase.Initialising)
    for (trail <- trails(method).find(way => !free(way.phase)) if taint.wrappers == 0) {
      ledger.doubt(kind, trail.to(method, index, scope), does, how)
    }
  }

  private def targets(method: Method, call: MethodInsnNode): Seq[Method] =
    method.file.load(call.owner).filter(scope.isOpen).toSeq.flatMap(reach.targets(_, call))

  private def field(method: Method, access: FieldInsnNode): Option[Field] =
    method.file.load(access.owner).flatMap(scope.field(_, access.name))

  private def callers(callee: Method): Seq[(Method, Int)] = callerCache.getOrElseUpdate(
    callee,
    mentioning(callee.name) { case (method, call: MethodInsnNode) =>
      targets(method, call).contains(callee)
    }
  )

  private def readers(stored: Field): Seq[(Method, Int)] = readerCache.getOrElseUpdate(
    stored,
    mentioning(stored.name) { case (method, read: FieldInsnNode) =>
      read.getOpcode == GETFIELD && field(method, read).contains(stored)
    }
  )

  private def mentioning(name: String)(
      wanted: PartialFunction[(Method, AbstractInsnNode), Boolean]
  ): Seq[(Method, Int)] = mentions.getOrElse(name, Nil).filter { case (method, at) =>
    wanted.lift(method -> method.code(at)).contains(true)
  }
}

private object SharedWrites {

  /** Their lambdas also take an accumulator, which is not shared. */
  private val Folds = Glob("fold*|aggregate*|scan*|groupMapReduce*")
  private val RunsOnDriver = Glob("transform|withActive|time")
}
