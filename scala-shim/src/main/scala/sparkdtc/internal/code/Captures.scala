package sparkdtc.internal.code

import java.util.IdentityHashMap

import scala.collection.mutable

import org.apache.xbean.asm9.tree.MethodInsnNode

import sparkdtc.internal.key.{Component, Doubt, HashAlgorithm}

/** Digests the values of one key, and hands the code that they hold to [[Reach]]. */
private[code] final class Captures(
    reach: Reach,
    hash: HashAlgorithm,
    foreign: PartialFunction[AnyRef, String]
) {
  import reach.{ledger, scope}

  private val firstMet = new IdentityHashMap[AnyRef, String]
  private val origins = mutable.LinkedHashSet.empty[Taint.Seed]
  private var walks = 0
  private var mutables = 0

  def mutablesSeen: Int = mutables

  /** Where captured state that outlives its closure enters reachable code. */
  def seeds: Seq[Taint.Seed] = origins.toSeq

  /** @param shared how to mark the value's state, if code gets the value itself and not a copy */
  def digest(value: Any, trail: Trail, shared: Option[Taint]): String = {
    walks += 1
    val watcher = new Watcher(walks, trail, shared)
    val digests = new ValueWalk(scope, hash, watcher).digest(value)
    if (watcher.holdsData && shared.forall(_.staysOnDriver)) {
      ledger.note(Component("value", s"values captured by ${trail.role}", digests.data))
    }
    hash.of(digests.data, digests.code)
  }

  private final class Watcher(walk: Int, trail: Trail, shared: Option[Taint]) extends Observer {
    private val classes = mutable.HashSet.empty[Class[_]]
    private val lambdas = mutable.HashSet.empty[(Class[_], String)]
    private val singletons = mutable.HashSet.empty[(Class[_], String)]
    private val labels = mutable.HashMap.empty[String, Int].withDefaultValue(0)
    private var gaveUp = false
    var holdsData: Boolean = false

    override def isSatisfied: Boolean = gaveUp
    override def identify(value: AnyRef): Option[String] = foreign.lift(value)
    override def text(value: String): Unit = if (shared.nonEmpty) reach.closed.text(value, trail)
    override def receiver(cls: Class[_]): Unit = reach.receive(cls, trail)
    override def literal(cls: Class[_]): Unit = reach.reflection.uses(cls, trail)

    override def instance(cls: Class[_]): Unit = if (classes.add(cls)) {
      reach.instantiate(cls, trail)
      reach.handedFiles.sawClass(cls)
      if (Effects.of(cls, "<instance>", "") == Verdict.Reflective) reach.reflection.enable()
      for (file <- scope.files(cls).headOption if !cls.isInterface) {
        holdsData = true
        if (file.isAnonymous) closure(s"closure in ${file.label}", file.digest, file.site)
        for (taint <- shared; method <- Callbacks.of(cls, scope)) seed(method, 0, taint)
      }
    }

    override def singleton(cls: Class[_], name: String): Unit =
      if (singletons.add(cls -> name)) scope.field(cls, name) match {
        case Some(field)               => reach.statics.read(field, trail, None)
        case None if scope.isOpen(cls) => reach.instantiate(cls, trail)
        case None                      => reach.closed.constant(cls, name, trail)
      }

    override def lambda(lambda: Lambda): Unit = {
      val isOpen = scope.isOpen(lambda.owner)
      holdsData ||= isOpen && lambda.captured.nonEmpty
      if (lambdas.add(lambda.owner -> (lambda.call.name + lambda.call.desc))) {
        if (lambda.call.name == "<init>") reach.instantiate(lambda.owner, trail)
        // The body of a closed lambda is no entry point, whatever its class and types suggest.
        if (!isOpen && Names.isNumberedMethod(lambda.call.name)) {
          reach.closed.library(lambda.owner)
          reach.closed.sparkCode(lambda.owner, lambda.call.name)
        } else reach.call(lambda.owner, lambda.call, trail, None)
        for (body <- Option.when(isOpen)(lambda).flatMap(_.body)) {
          if (scope.isProject(body.file)) closure(body.label, body.body.digest, site(body))
          for (taint <- shared; position <- lambda.captured.indices) seed(body, position, taint)
        }
      }
    }

    override def ifRead(field: Field, value: Any, ordinal: Int): Unit = reach.whenRead(field) {
      if (field.isVariable) mutables += 1
      val name = s"${field.label} in ${trail.role}"
      val digest = Captures.this.digest(value, trail.copy(role = name), shared)
      val id = if (field.file.isAnonymous) "" else field.label
      ledger.fact(s"object $walk.$ordinal $id =", Component("value", name, digest))
    }

    // Two steps of one stage that share a generator do not behave like two that have one each.
    override def changeable(value: AnyRef, ordinal: Int, isUsers: Boolean): Unit = {
      if (isUsers) mutables += 1
      val earlier = firstMet.putIfAbsent(value, s"$walk.$ordinal")
      if (earlier != null) ledger.fact(s"object $walk.$ordinal is $earlier")
    }

    override def doubt(kind: Doubt.Kind, does: String, how: String): Unit = {
      gaveUp ||= kind == Doubt.Opaque
      ledger.doubt(kind, trail, does, how)
    }

    private def seed(method: Method, position: Int, taint: Taint): Unit =
      for (declared <- method.parameters.lift(position)) {
        val depth = Depth.of(declared.getDescriptor)
        origins += Taint.Seed(method, DataFlow.parameter(position), taint.copy(depth = depth))
      }

    private def closure(label: String, digest: String, site: Option[String]): Unit = {
      labels(label) += 1
      val which = if (labels(label) == 1) "" else s" ${labels(label)}"
      ledger.note(Component("code", s"$label$which for ${trail.role}", digest, site))
    }

    /** An adapter that only unboxes arguments has the line of the method around the lambda. */
    private def site(body: Method): Option[String] = {
      val adapted = body.code.collectFirst {
        case call: MethodInsnNode if body.name == call.name + "$adapted" => call.name + call.desc
      }
      adapted.flatMap(body.file.method).getOrElse(body).site
    }
  }
}
