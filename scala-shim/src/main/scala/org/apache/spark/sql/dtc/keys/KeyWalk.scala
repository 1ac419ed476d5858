package org.apache.spark.sql.dtc.keys

import java.util.{Collections, IdentityHashMap}

import scala.collection.mutable

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.compat.SparkSession
import org.apache.spark.sql.dtc.marks.{Mark, Resolver, Subject}

import sparkdtc.internal.{MarkOptions, Stopwatch}
import sparkdtc.internal.code.{CodeKey, CodeSettings}
import sparkdtc.internal.key._

/** The making of one key: the state that the walks over lineage, plans, code and files share.
  *
  * @param upstreamKeys
  *   keys of earlier marks, by their RDD or plan, so that a chain of marks is walked once
  */
final class KeyWalk(
    val scope: Scope,
    val options: MarkOptions,
    upstreamKeys: IdentityHashMap[AnyRef, Key] = new IdentityHashMap
) {
  val hash: HashAlgorithm = scope.settings.hash
  val evidence: Evidence = new Evidence
  val lineage: LineageDigest = new LineageDigest(this)
  val python: PythonDigest = new PythonDigest(this)
  val code: CodeKey = new CodeKey(
    CodeSettings(scope.settings.projectCode, scope.settings.trustedLibraries, hash),
    evidence,
    new SparkValues(this).digests
  )

  private val inputs =
    new InputFiles(scope.sc, hash, new DigestCache(scope.settings.digestCache, hash))
  private val sessions = mutable.LinkedHashSet.empty[SparkSession]
  private val files = mutable.ArrayBuffer.empty[InputFile]
  private val leftovers = mutable.LinkedHashSet.empty[Doubt]
  private val covered = Collections.newSetFromMap(new IdentityHashMap[AnyRef, java.lang.Boolean])
  private val ids = mutable.Map.empty[Any, Long]
  private var pathsAreData = false
  private var drawnSeed = false
  private var reused = Option.empty[String]
  private var steps = 0
  private var inputHashMs = 0.0
  private var newestInputMs = 0L
  private var isMutable = false

  /** Digests one step, keeping track of the inputs and captures that lie behind it. */
  def traced(digest: => String): Trace = {
    val (outerNewest, outerMutable, mutablesBefore) = (newestInputMs, isMutable, code.mutablesSeen)
    newestInputMs = 0L
    isMutable = false
    try {
      val result = digest
      Trace(result, newestInputMs, isMutable || code.mutablesSeen > mutablesBefore)
    } finally {
      newestInputMs = outerNewest
      isMutable = outerMutable
    }
  }

  /** Makes an earlier step part of the one being traced. */
  def use(trace: Trace): String = {
    newestInputMs = math.max(newestInputMs, trace.newestInputMs)
    isMutable ||= trace.mutable
    trace.digest
  }

  /** The name of the next step, such as `step 3 (map)`. */
  def nextStep(operation: String): String = {
    steps += 1
    s"step $steps ($operation)"
  }

  /** Numbers Spark's ids across the whole key, so a captured Column stays tied to its Dataset. */
  def ordinal(id: Any): Long = ids.getOrElseUpdate(id, ids.size.toLong)

  /** Notes an RDD, source or plan node that this key accounts for. */
  def cover(thing: AnyRef): Unit = {
    covered.add(thing)
    ()
  }

  def covers(thing: AnyRef): Boolean = covered.contains(thing)

  /** The session's SQL settings count in this key. */
  def readsSettingsOf(session: SparkSession): Unit = sessions += session

  def firstSession: Option[SparkSession] = sessions.headOption

  /** Something shows the inputs' paths to the user's code, so a rename is a change. */
  def observesPaths(): Unit = pathsAreData = true

  def read(paths: Seq[Path], conf: Configuration): Map[Path, InputFile] = {
    val watch = new Stopwatch
    val found = inputs.identify(paths, conf, options.hashInput)
    inputHashMs += watch.exactMs
    paths.distinct.map(found).foreach { file =>
      files += file
      newestInputMs = math.max(newestInputMs, file.stamp.changedAtMs)
      evidence.note(Component("input", PathNames.shown(file.path), file.digest))
    }
    found
  }

  def hadoopSettings(conf: Configuration): String = digestOf(Environment.hadoop(conf))

  def defaultParallelism(): String = digestOf(Seq(Environment.defaultParallelism(scope.sc)))

  /** Spark draws a seed for unseeded sampling while the plan is built, so only its size tells. */
  def seed(value: Long, operation: String): String =
    if (!Seeds.looksDrawn(value)) value.toString
    else if (options.freeze) unseeded(operation)
    else {
      drawnSeed = true
      value.toString
    }

  def unseeded(operation: String): String = {
    evidence.doubt(Doubt.Volatile, Seeds.reason(operation))
    "unseeded"
  }

  /** Spark holds the result of `step` from a job that began at `sinceMs`, and will not redo it. */
  def reuses(step: Trace, what: String, sinceMs: Long): Unit = {
    reused = Some(what)
    if (step.newestInputMs > sinceMs) leftover(what, "an input file has changed since")
    else if (step.mutable) leftover(what, "a variable that it captures may have changed since")
  }

  def leftover(what: String, why: String): Unit = leftovers += Doubt(
    Doubt.Opaque,
    s"Spark would reuse $what from an earlier action, and $why. " +
      "Put the mark before the first action, or build the pipeline anew."
  )

  /** An earlier mark counts by its key, whether or not it has been restored. */
  def upstream(mark: Mark, subject: Subject): String = {
    val key = Option(upstreamKeys.get(subject.node)).getOrElse {
      val made = mark.keyOf(subject, new KeyWalk(subject.scope, mark.options, upstreamKeys))
      upstreamKeys.put(subject.node, made)
      inputHashMs += made.inputHashMs
      made
    }
    key.doubts.foreach { doubt =>
      val prefix = "an upstream checkpoint bypasses: "
      evidence.doubt(doubt.kind, prefix + doubt.reason.stripPrefix(prefix))
    }
    // A frozen result is one draw among many with its key, so which draw matters downstream.
    val draw = if (key.frozen && key.doubts.isEmpty) {
      val entry = Resolver.resolve(mark, subject)
      if (entry.isEmpty) unseeded(s"checkpoint ${mark.options.name}, which could not be stored,")
      entry.map(_.writeId)
    } else None
    include(key, draw)
  }

  /** Takes over a finished key as one step of this one. */
  def include(key: Key, draw: Option[String]): String = {
    key.components.filter(_.kind != "option").foreach(evidence.note)
    key.classes.foreach(code.uses)
    files ++= key.files
    leftovers ++= key.leftovers
    drawnSeed ||= key.drawnSeed
    steps += key.components.count(_.kind == "step")
    use(key.work)
    hash.of("checkpoint" +: key.id +: draw.toSeq: _*)
  }

  def finish(kind: String, result: Trace): Key = {
    val rules =
      sessions.toSeq.flatMap(Environment.addedRules).map(code.value(_, "a session's rule"))
    val mutablesBefore = code.mutablesSeen
    val reachable = code.finish()
    val sharedState = code.mutablesSeen > mutablesBefore
    if (sharedState) reused.foreach(leftover(_, "a variable that it reads may have changed since"))
    val paths = if (pathsAreData) files.map(_.path.toString) else Nil
    if (pathsAreData)
      evidence.note(Component("input", "the inputs' paths", hash.of(paths.toSeq: _*)))
    val work = hash.of(Seq(kind, result.digest, reachable) ++ rules ++ paths: _*)

    val id = hash.of(work, digestOf(Environment.of(scope, sessions.toSeq) ++ chosenOptions))
    val (accepted, doubts) = evidence.doubts.partition(options.accepts)
    Key(
      id,
      Trace(work, result.newestInputMs, result.mutable || sharedState),
      evidence.components,
      doubts,
      leftovers.toSeq,
      frozen = accepted.exists(_.kind == Doubt.Volatile),
      drawnSeed,
      files.toVector,
      code.instantiated,
      inputHashMs
    )
  }

  private def digestOf(facts: Seq[Fact]): String = {
    facts.foreach(fact => evidence.note(fact.component(hash)))
    hash.of(facts.flatMap(fact => Seq(fact.name, fact.value)): _*)
  }

  private def chosenOptions: Seq[Fact] = Seq(
    "format" -> options.format.orElse(scope.settings.format),
    "version" -> options.version,
    "freeze" -> Option.when(options.freeze)("true")
  ).collect { case (name, Some(value)) => Fact("option", name, value) }
}
