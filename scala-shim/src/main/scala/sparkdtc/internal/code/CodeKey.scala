package sparkdtc.internal.code

import scala.util.control.NonFatal

import sparkdtc.internal.key.{Doubt, Evidence}

/** The part of one checkpoint key that covers JVM values and the code they can reach.
  *
  * A key needs both the digest of every value and that of `finish`. One instance serves one key, on
  * one thread. What cannot be identified is recorded as a doubt, never thrown.
  *
  * @param foreign
  *   asked first about every object but strings, boxes, classes and enum constants. Its answer
  *   stands for the object, and it may call `value` in turn.
  */
final class CodeKey(
    settings: CodeSettings,
    evidence: Evidence,
    foreign: PartialFunction[AnyRef, String]
) {
  private val scope = new Scope(settings)
  private val ledger = new Ledger(settings.hash, evidence)
  private val reach: Reach = new Reach(
    scope,
    ledger,
    (value, name, trail) => captures.digest(value, trail, Some(Taint(name, Depth.Deep)))
  )
  private val captures: Captures = new Captures(reach, settings.hash, foreign)
  private var isBusy = false
  private var reachedMutables = 0
  private var sharedMutables = 0

  /** The digest of a closure, a captured object or data.
    *
    * A `Function0` is taken for a block, which runs on the driver and so can change what it
    * captured.
    *
    * @param role
    *   names the value in components and reasons, such as "step 3 (map)"
    */
  def value(value: Any, role: String): String = {
    val shared = Option.when(value.isInstanceOf[Function0[_]]) {
      Taint("a value that the block captured", Depth.Deep, staysOnDriver = true)
    }
    var digest = ""
    explore(role) { digest = captures.digest(value, Trail(role), shared) }
    digest
  }

  /** Counts a class whose instances Spark makes or calls by reflection. */
  def uses(cls: Class[_]): Unit = {
    val role = s"the class ${Names.ofClass(cls.getName)}"
    explore(role)(reach.reflection.uses(cls, Trail(role)))
  }

  /** Counts a method that generated code calls by name. */
  def calls(cls: Class[_], method: String): Unit = {
    val trail = Trail(s"the call of ${Names.ofMember(cls.getName, method)}")
    explore(trail.role) {
      if (scope.isOpen(cls)) {
        reach.instantiate(cls, trail)
        for (file <- scope.files(cls)) {
          file.field("MODULE$").foreach(reach.statics.read(_, trail, None))
          for (target <- file.methods if target.name == method) {
            reach.call(cls, Insn.calling(target), trail, None)
          }
        }
      } else reach.closed.call(cls, method, "()", trail, None)
    }
  }

  /** How many things met so far the driver could have changed since an earlier job: captured vars,
    * mutable collections and the vars of project objects. What code reaches is found once for all
    * steps, so it belongs to none of them and is added by `finish`.
    */
  def mutablesSeen: Int = captures.mutablesSeen - reachedMutables + sharedMutables

  /** The digest of the code, static state, resources and libraries that the values can reach. */
  def finish(): String = {
    explore("the checkpoint") {
      follow()
      sharedMutables = reachedMutables + reach.statics.mutablesSeen
      reach.statics.finish()
      reach.handedFiles.finish()
      if (reach.closed.readsObjectFile) reach.doubtOpenDispatch()
      new SharedWrites(reach).check(reach.statics.seeds ++ captures.seeds)
    }
    ledger.digest()
  }

  /** The project and library classes whose instances may be in the data. */
  def instantiated: Set[Class[_]] = reach.instantiated

  private def follow(): Unit = {
    val before = captures.mutablesSeen
    reach.drain()
    reachedMutables += captures.mutablesSeen - before
  }

  /** Only the outermost call follows the code, so that `foreign` can call back in. */
  private def explore(role: String)(start: => Unit): Unit = {
    val wasBusy = isBusy
    isBusy = true
    try {
      start
      if (!wasBusy) follow()
    } catch {
      case failure @ (NonFatal(_) | _: LinkageError) =>
        ledger.doubt(Doubt.Opaque, Trail(role), "cannot be identified", s"led to $failure")
    } finally isBusy = wasBusy
  }
}
