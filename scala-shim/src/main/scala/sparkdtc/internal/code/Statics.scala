package sparkdtc.internal.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes.{ACC_ENUM, ACC_SYNTHETIC}
import org.apache.xbean.asm9.Type

import sparkdtc.internal.key.{Component, Doubt}
import sparkdtc.internal.key.HashAlgorithm.Sha256

/** Accounts for the static fields that reachable code reads: the vals and vars of `object`s.
  *
  * A field always counts by the statements that initialise it, since a fresh executor runs those.
  * Local executors see the driver's copy, so its present value counts too if it can differ from
  * what those statements say. No initialiser is ever run to find out.
  */
private[code] final class Statics(reach: Reach, digestOf: (Any, String, Trail) => String) {
  import reach.{ledger, scope}

  private val included = mutable.LinkedHashMap.empty[ClassFile, mutable.Set[Initialiser#Statement]]
  private val touched = mutable.LinkedHashMap.empty[ClassFile, Trail]
  private val needed = mutable.HashSet.empty[Field]
  private val undecided = mutable.LinkedHashMap.empty[Field, Trail]
  private val decided = mutable.HashSet.empty[Field]
  private val changeable = mutable.HashMap.empty[Field, Boolean]
  private val inputs = mutable.HashMap.empty[ClassFile, mutable.Set[Field]]
  private val unsettled = mutable.HashSet.empty[ClassFile]
  private val exposed = mutable.LinkedHashSet.empty[ClassFile]
  private val searched = mutable.HashSet.empty[(ClassFile, ClassFile)]
  private val lambdas = mutable.LinkedHashSet.empty[(ClassFile, Method, Int)]
  private val origins = mutable.LinkedHashSet.empty[Taint.Seed]

  /** How many of the fields read so far the driver could have changed. */
  def mutablesSeen: Int = changeable.count(_._2)

  def touch(file: ClassFile, trail: Trail): Unit = if (!touched.contains(file)) {
    touched(file) = trail
    file.initialiser.always.foreach(include(file, _, trail))
  }

  def read(field: Field, trail: Trail, at: Option[(Method, Int)]): Unit = {
    touch(field.file, trail)
    need(field, trail)
    val isBookkeeping = field.isBitmap || field.has(ACC_SYNTHETIC)
    val isOwnSetUp = trail.phase == Phase.Initialising(field.file)
    if (!isBookkeeping && !isOwnSetUp) {
      if (!decided(field)) undecided.getOrElseUpdate(field, trail)
      trail.phase.feeds.foreach(inputs.getOrElseUpdate(_, mutable.Set.empty) += field)
      if (holdsState(field) || field.isVariable) exposed += field.file
      if (field.node.desc.endsWith("Iterator;")) shared(trail, s"advances ${field.label}")
    }
    for ((method, index) <- at if !isBookkeeping && holdsState(field)) {
      origins += Taint.Seed(method, index, Taint(nameOf(field), field.depth, Some(field.file)))
    }
  }

  def write(field: Field, trail: Trail, in: Method): Unit = {
    touch(field.file, trail)
    val isSetUp = trail.phase == Phase.Initialising(field.file) ||
      in.file == field.file && (in.isLazyInitialiser || in.isTraitValSetter)
    if (!isSetUp) shared(trail, s"assigns ${field.label}")
  }

  /** The tasks of one executor share a broadcast value, and local ones share it with the driver. */
  def broadcastRead(method: Method, index: Int): Unit =
    origins += Taint.Seed(method, index, Taint("a broadcast value", Depth.Shallow))

  def lambdaMade(method: Method, index: Int, trail: Trail): Unit = trail.phase match {
    case Phase.Feeding(owner) => lambdas += ((owner, method, index))
    case _                    => ()
  }

  /** The class's vals depend on when they were computed. */
  def unsettle(phase: Phase): Unit = unsettled ++= phase.feeds

  /** Where shared state enters reachable code. */
  def seeds: Seq[Taint.Seed] = {
    // What a function in a val captured lives as long as the val.
    val holders = needed.filter(_.node.desc.startsWith("Lscala/Function")).map(_.file)
    val captures = for {
      (owner, method, index) <- lambdas.toSeq if holders(owner)
      source <- method.flow.operands(index).flatten
      if source >= 0 && Mutators.makesVariable(method.code(source))
    } yield Taint.Seed(method, source, Taint(s"a var in ${owner.label}", Depth.Deep, Some(owner)))
    origins.toSeq ++ captures
  }

  /** Adds what the code found so far calls for. False if that was nothing. */
  def settle(): Boolean = {
    // A val of one object can register something in another.
    val pairs = for {
      file <- touched.keys.toSeq
      other <- exposed if other != file && searched.add(file -> other)
    } yield file
    for (file <- pairs.distinct; statement <- file.initialiser.statements) {
      if (statement.callees.exists(scope.isOpen) && mayChangeOthers(statement)) {
        include(file, statement, touched(file))
      }
    }
    val due = undecided.filter { case (field, _) => isChangeable(field) || isUnsettled(field.file) }
    for ((field, trail) <- due) {
      undecided -= field
      decided += field
      reach.later(value(field, trail))
    }
    pairs.nonEmpty || due.nonEmpty
  }

  def finish(): Unit = for ((file, chosen) <- included if scope.isProject(file)) {
    val statements = file.initialiser.statements.filter(chosen)
    val name = if (file.isAnonymous) "" else file.node.name
    ledger.fact(s"$name starts with ${statements.map(_.body.digest).mkString(" ")}")
    val labelled = statements.groupBy { statement =>
      val field = statement.assigns.lastOption.filterNot(n => n == "MODULE$" || n.startsWith("x$"))
      Names.ofMember(file.node.name, field.getOrElse("<clinit>"))
    }
    for ((label, group) <- labelled.toSeq.sortBy(_._1)) {
      val body = group.last.body
      val digest = Sha256.of(group.map(_.body.digest): _*)
      ledger.note(Component("code", label, digest, body.method.site(body.from)))
    }
  }

  private def shared(trail: Trail, how: String): Unit =
    ledger.doubt(Doubt.Effect, trail, "changes shared state", how)

  private def nameOf(field: Field): String = if (field.isModule) field.file.label else field.label

  private def holdsState(field: Field): Boolean =
    if (field.isModule) Classes.chain(field.file.cls).exists(Layout.declaresState)
    else field.depth != Depth.Frozen

  private def need(field: Field, trail: Trail): Unit = if (needed.add(field)) {
    for (constant <- Option(field.node.value)) ledger.fact(s"${field.label} is $constant")
    field.file.initialiser.feeding(field, scope.isOpen).foreach(include(field.file, _, trail))
  }

  private def include(file: ClassFile, statement: Initialiser#Statement, trail: Trail): Unit =
    if (included.getOrElseUpdate(file, mutable.Set.empty).add(statement)) {
      val fields = statement.assigns.flatMap(file.field)
      val makesSession = fields.exists(field => Sessions.isType(Type.getType(field.node.desc)))
      val phase = if (makesSession) Phase.MakingSession else Phase.Initialising(file)
      reach.body(statement.body, trail.copy(phase = phase))
      // The field it assigns may be another name for what it read.
      if (statement.readsState) fields.foreach(field => reach.later(need(field, trail)))
    }

  /** Follows direct calls from a statement in search of one of the exposed objects. */
  private def mayChangeOthers(statement: Initialiser#Statement): Boolean = {
    val seen = mutable.HashSet[Class[_]](statement.callees.filter(scope.isOpen): _*)
    val pending = mutable.Queue[Class[_]](seen.toSeq: _*)
    val own = statement.body.method.file
    var found = false
    while (pending.nonEmpty && !found) {
      for (file <- scope.files(pending.dequeue())) {
        found ||= file != own && exposed(file)
        pending ++= file.callees.filter(next => scope.isOpen(next) && seen.add(next))
      }
    }
    found
  }

  private def isUnsettled(file: ClassFile): Boolean =
    unsettled(file) || inputs.get(file).exists(_.exists(isChangeable))

  private def isChangeable(field: Field): Boolean = changeable.getOrElseUpdate(
    field,
    field.isVariable || isAssignedByMain(field) ||
      holdsState(field) && present(field).exists(Changeable.in(_, scope))
  )

  private def isAssignedByMain(field: Field): Boolean =
    field.file.writers.get(field.name).exists(_.exists(_.name.startsWith("delayedEndpoint")))

  /** None before the class is initialised. A singleton stands for its fields. */
  private def present(field: Field): Option[Any] = StaticField.read(field).toOption.flatten.map {
    case singleton: AnyRef if field.isModule || field.has(ACC_ENUM) => Item.Contents(singleton)
    case value                                                      => value
  }

  private def value(field: Field, trail: Trail): Unit = {
    for (reason <- StaticField.read(field).left) {
      ledger.doubt(Doubt.Opaque, trail, "reads state that cannot be identified", reason)
    }
    val counts = !field.isModule || holdsState(field)
    for (current <- present(field) if counts && !isPristine(field, current)) {
      val name = nameOf(field)
      val digest = digestOf(current, name, trail.copy(phase = Phase.Running))
      ledger.fact(s"${field.file.node.name}.${field.name} =", Component("value", name, digest))
    }
  }

  /** A value that the initialiser spells out adds nothing. Leaving it out keeps the key the same
    * before and after the object is initialised.
    */
  private def isPristine(field: Field, current: Any): Boolean = {
    val cells: Iterator[Any] = current match {
      case array: Array[_] => array.iterator
      case flag: Boolean   => Iterator(if (flag) 1 else 0)
      case other           => Iterator(other)
    }
    val isSpeltOut = field.file.initialiser.literal(field).exists { constants =>
      field.node.desc.startsWith("[") == current.isInstanceOf[Array[_]] &&
      cells.corresponds(constants)(java.util.Objects.equals(_, _))
    }
    val tellsNothing = current == null || Sessions.isClass(current.getClass)
    isSpeltOut || tellsNothing && !field.isVariable
  }
}
