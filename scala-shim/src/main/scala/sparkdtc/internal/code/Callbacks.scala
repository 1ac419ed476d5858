package sparkdtc.internal.code

import org.apache.xbean.asm9.Opcodes.{ACC_ABSTRACT, ACC_PRIVATE, ACC_STATIC}

/** The methods of an open class that closed code can call on its own. */
private[code] object Callbacks {
  private val SerialisationHooks = Set(
    "writeObject",
    "readObject",
    "readObjectNoData",
    "writeReplace",
    "readResolve"
  )
  private val MadeEmpty = Seq("java.io.Externalizable", "org.apache.hadoop.io.Writable")

  /** What these call on a suite runs its tests or makes its session, never a step of a job. */
  private val TestFrameworks = Glob("org.scalatest.*|org.scalactic.*|munit.*|junit.*|sparkdtc.*")

  def of(cls: Class[_], scope: Scope): Seq[Method] = {
    val isSuite = Classes.isSuite(cls)
    val callers = Classes
      .lineage(cls)
      .filterNot(parent => scope.isOpen(parent) || isSuite && TestFrameworks(parent.getName))
      .map(Classes.methodNames)

    def overrides(method: Method): Boolean =
      !method.has(ACC_PRIVATE) && method.name != "<init>" &&
        callers.exists(_.forall(_(method.name))) && !isTraitPlumbing(method, scope)

    val needsConstructor = MadeEmpty.exists(Classes.lineageNames(cls))
    scope.files(cls).flatMap(_.methods).filter { method =>
      !method.has(ACC_STATIC | ACC_ABSTRACT) &&
      (SerialisationHooks(method.name) || overrides(method) ||
        needsConstructor && method.signature == "<init>()V")
    }
  }

  /** What scalac writes into a class for a closed trait: forwarders, and the trait's own state. */
  private def isTraitPlumbing(method: Method, scope: Scope): Boolean = {
    val isPrivateState = method.name.contains("$$") &&
      (method.returnedField.isDefined || method.name.endsWith("_$eq"))
    isPrivateState || method.isTraitValSetter ||
    method.forwardsTo.flatMap(method.file.load).exists(!scope.isOpen(_))
  }
}
