package sparkdtc.internal.code

import java.io.IOException
import java.nio.file.Path

import scala.collection.mutable

import org.apache.xbean.asm9.tree.FieldInsnNode

import sparkdtc.internal.key.{Component, Doubt}

/** Accounts for what open code uses beyond the line: libraries, resources and effects. */
private[code] final class ClosedCalls(reach: Reach) {
  import reach.{ledger, scope}

  private val libraries = mutable.HashSet.empty[Path]
  private val followed = mutable.HashSet.empty[Path]

  private var objectFile = false

  /** Whether the data may hold instances of classes that no code mentions. */
  def readsObjectFile: Boolean = objectFile

  /** Notes a method of Spark's, or a lambda in one. */
  def sparkCode(owner: Class[_], name: String): Unit =
    objectFile ||= owner.getName.endsWith("SparkContext") && name.contains("objectFile")

  /** @param at the instruction that makes the call, if its arguments can be looked at */
  def call(
      owner: Class[_],
      name: String,
      descriptor: String,
      trail: Trail,
      at: Option[(Method, Int)]
  ): Unit = {
    library(owner)
    sparkCode(owner, name)
    reach.handedFiles.sawCall(owner, name, descriptor, trail)
    def how = s"calls ${Names.ofMember(owner.getName, name)}"
    Effects.of(owner, name, descriptor) match {
      case _ if at.exists((Harmless.call _).tupled) => ()
      case Verdict.Doubtful(kind, does)             => ledger.doubt(kind, trail, does, how)
      case Verdict.Reflective                       => reach.reflection.enable()
      case Verdict.Resource =>
        at.flatMap { case (method, index) => Resources.read(method, index) } match {
          case Some(resource) => ledger.fact(s"resource ${resource.name}", resource)
          case None =>
            ledger.doubt(Doubt.External, trail, "reads a resource that has no fixed name", how)
        }
      case Verdict.Pure => ()
    }
    for ((method, index) <- at) {
      if (owner.getName.startsWith("scala.reflect.api.")) {
        reach.reflection.typeTag(name, method, index, trail)
      }
      if (name == "value" && owner.getName == "org.apache.spark.broadcast.Broadcast") {
        reach.statics.broadcastRead(method, index)
      }
    }
    if (trail.phase.feeds.nonEmpty && Classes.lineageNames(owner).exists(ClosedCalls.RunsJobs)) {
      reach.statics.unsettle(trail.phase)
    }
  }

  def staticField(owner: Class[_], access: FieldInsnNode, trail: Trail): Unit =
    if (Insn.reads(access)) constant(owner, access.name, trail)
    else {
      val how = s"assigns ${Names.ofMember(owner.getName, access.name)}"
      ledger.doubt(Doubt.Effect, trail, "changes shared state", how)
    }

  /** A static field of a closed class counts by name, unless the table names that very field. */
  def constant(owner: Class[_], name: String, trail: Trail): Unit = {
    library(owner)
    for (found <- Effects.ofField(owner, name)) {
      ledger.doubt(found.kind, trail, found.does, s"uses ${owner.getName.stripSuffix("$")}")
    }
  }

  /** Spark fills these in while it parses SQL, so no plan shows where the value came from. */
  def text(value: String, trail: => Trail): Unit =
    if (ClosedCalls.Substitutions.exists(value.contains)) {
      val how = "has text in which Spark SQL would substitute a variable"
      ledger.doubt(Doubt.External, trail, "reads the environment or a system property", how)
    }

  /** Counts the library that holds the class, if one does. */
  def library(cls: Class[_]): Unit = scope.origin(cls) match {
    case Origin.Bundled(jar)      => if (libraries.add(jar)) record(jar)(Library.bundled(jar))
    case Origin.Trusted(location) => withDependencies(location, cls.getClassLoader)
    case Origin.Scanned(location) =>
      if (libraries.add(location)) {
        record(location)(Library.of(location, cls.getClassLoader)._1.digest)
      }
    case Origin.Platform | Origin.Project => ()
  }

  /** A trusted library is not read, so all that it mentions may be called. */
  private def withDependencies(location: Path, loader: ClassLoader): Unit =
    if (followed.add(location)) {
      record(location) {
        val (library, dependencies) = Library.of(location, loader)
        for (next <- dependencies if !scope.isPlatformJar(next)) {
          reach.later(withDependencies(next, loader))
        }
        library.digest
      }
    }

  private def record(location: Path)(digest: => String): Unit = {
    val name = Library.name(location)
    try ledger.fact("library", Component("library", name, digest, None, Some(fileName(location))))
    catch {
      case failure: IOException =>
        val how = s"cannot be read (${failure.getMessage})"
        ledger.doubt(Doubt.Opaque, Trail(s"the library $name"), "cannot be identified", how)
    }
  }

  private def fileName(location: Path): String = s"${location.getFileName}"
}

private object ClosedCalls {
  private val Substitutions = Seq("env", "system").map(source => s"$${$source:")

  /** An initialiser that calls these may have read files before the key was begun. */
  private val RunsJobs = Set(
    "org.apache.spark.SparkContext",
    "org.apache.spark.api.java.JavaSparkContext",
    "org.apache.spark.api.java.JavaRDDLike",
    "org.apache.spark.rdd.RDD",
    "org.apache.spark.graphx.Graph",
    "org.apache.spark.graphx.GraphLoader$",
    "org.apache.spark.sql.Dataset",
    "org.apache.spark.sql.DataFrameReader",
    "org.apache.spark.sql.RuntimeConfig",
    "org.apache.spark.sql.SparkSession"
  )
}
