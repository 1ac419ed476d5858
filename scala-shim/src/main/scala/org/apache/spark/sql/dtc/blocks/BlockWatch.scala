package org.apache.spark.sql.dtc.blocks

import java.util.{Collections, IdentityHashMap}
import java.util.concurrent.CopyOnWriteArrayList

import scala.collection.mutable

import org.apache.hadoop.fs.Path
import org.apache.spark.rdd.{PartitionwiseSampledRDD, RDD}
import org.apache.spark.sql.catalyst.expressions.{AttributeReference, FileSourceMetadataAttribute}
import org.apache.spark.sql.catalyst.plans.logical.{LocalRelation, LogicalPlan, View}
import org.apache.spark.sql.catalyst.trees.TreeNode
import org.apache.spark.sql.dtc.keys._
import org.apache.spark.sql.dtc.marks.Failures
import org.apache.spark.sql.execution.{ExternalRDD, LogicalRDD}
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, LogicalRelation}

import sparkdtc.internal.Fields
import sparkdtc.internal.key.Doubt

/** Notes what a running block reads through Spark, which its code alone does not tell.
  *
  * It sees the jobs and plans of every thread, since a block may start threads. Another test's work
  * can so add reads and doubts, but never take one away.
  *
  * @param keyed
  *   the sources and plan nodes behind the block's inputs, which its key covers already
  * @param cachedBefore
  *   plans that Spark would answer from a cache older than the block
  */
final class BlockWatch private (keyed: AnyRef => Boolean, cachedBefore: Seq[LogicalPlan]) {
  private val seen = Collections.newSetFromMap(new IdentityHashMap[AnyRef, java.lang.Boolean])
  private val foundReads = mutable.LinkedHashSet.empty[FileRead]
  private val foundDoubts = mutable.LinkedHashSet.empty[Doubt]
  private var pathsAreData = false
  private var usesInputFiles = false

  def reads: Seq[FileRead] = synchronized {
    foundReads.toSeq.map(read => read.copy(showsPaths = read.showsPaths || pathsAreData)).distinct
  }

  def doubts: Seq[Doubt] = synchronized {
    // An input counts by its files' contents, and its key was made before this was known.
    foundDoubts.toSeq ++ Option.when(pathsAreData && usesInputFiles) {
      Doubt(
        Doubt.Opaque,
        "the block reads the names of an input's files. Do that before the block."
      )
    }
  }

  def close(): Unit = {
    BlockWatch.open.remove(this)
    ()
  }

  private def isNew(thing: AnyRef): Boolean = !keyed(thing) && seen.add(thing)

  private def lineage(root: RDD[_]): Unit = Lineage.explore(root) { rdd =>
    // A query's own RDDs were seen as a plan; stored rows were seen where they were made.
    val isOwn =
      rdd.getClass.getName.matches("(org\\.apache\\.spark\\.sql|sparkdtc\\.internal)\\..*")
    if (!isNew(rdd) || RddOrigins.of(rdd).nonEmpty) Nil
    else {
      if (!isOwn && rdd.checkpointData.isEmpty) foundDoubts ++= RddDoubts.of(rdd)
      if (RddDoubts.showsPaths(rdd)) pathsAreData = true
      rdd match {
        case HadoopInput(input)               => foundReads ++= patterns(rdd, input)
        case _: PartitionwiseSampledRDD[_, _] => seed(Some(Fields.get[Long](rdd, "seed")), "sample")
        case _                                => ()
      }
      Lineage.parents(rdd)
    }
  }

  /** Hadoop has made the paths absolute. The RDD's name still has them as they were given. */
  private def patterns(rdd: RDD[_], input: HadoopInput): Seq[FileRead] = input.patterns.map {
    path =>
      val asGiven = Option(rdd.name).filter(_.nonEmpty).filter { name =>
        val named = new Path(name)
        named.getFileSystem(input.conf).makeQualified(named) == path
      }
      FileRead(asGiven.getOrElse(path.toString), isGlob = true, input.showsPaths)
  }

  private def plan(root: LogicalPlan): Unit =
    root.collectWithSubqueries { case node => node }.foreach { node =>
      val identity = BlockWatch.identityOf(node)
      usesInputFiles ||= keyed(identity) && node.children.isEmpty && !node
        .isInstanceOf[LocalRelation]
      if (isNew(identity)) {
        if (cachedBefore.exists(node.sameResult)) sessionState("files that were cached before it")
        source(node)
        treeNode(node)
      }
      node.expressions.foreach(_.foreach(expression => if (isNew(expression)) treeNode(expression)))
    }

  private def source(node: LogicalPlan): Unit = node match {
    case view: View => sessionState(s"the view ${view.desc.identifier.table}")
    case scan: LogicalRelation if scan.catalogTable.nonEmpty =>
      sessionState(s"the table ${scan.catalogTable.get.identifier.table}")
    case scan: LogicalRelation =>
      Some(scan.relation).collect { case files: HadoopFsRelation => relation(scan, files) }
      ()
    case scan: LogicalRDD     => lineage(scan.rdd)
    case scan: ExternalRDD[_] => lineage(scan.rdd)
    case _                    => ()
  }

  private def relation(scan: LogicalRelation, files: HadoopFsRelation): Unit = {
    val options = Relations.options(files)
    val showsPaths =
      Relations.showsMetadata(scan, files) || options.keys.exists(_.startsWith("modified"))
    val roots = files.location.rootPaths
    options.get("path") match {
      // Spark reading files that it has listed itself, to infer a schema.
      case _ if options.get("__globpaths__").contains("false") =>
        foundReads ++= roots.map(root =>
          FileRead(PathNames.shown(root), isGlob = false, showsPaths)
        )
      case Some(path) => foundReads += FileRead(path, isGlob = true, showsPaths)
      case None       => sessionState("several paths in one call, which hides their globs")
    }
  }

  private def treeNode(node: TreeNode[_]): Unit = {
    foundDoubts ++= PlanDoubts.of(node)
    pathsAreData ||= (node match {
      case column: AttributeReference => FileSourceMetadataAttribute.unapply(column).nonEmpty
      case _                          => PlanDoubts.showsPaths(node)
    })
    Seeds.of(node).foreach(seed(_, node.nodeName.toLowerCase(java.util.Locale.ROOT)))
    SessionObjects.usedBy(node).foreach(sessionState)
  }

  private def seed(value: Option[Long], operation: String): Unit =
    if (value.forall(Seeds.looksDrawn))
      foundDoubts += Doubt(Doubt.Volatile, Seeds.reason(operation))

  private def sessionState(what: String): Unit = foundDoubts += Doubt(
    Doubt.External,
    s"the block reads $what. Build that Dataset outside the block and pass it as an input."
  )
}

object BlockWatch {
  private val open = new CopyOnWriteArrayList[BlockWatch]

  def start(keyed: AnyRef => Boolean, cachedBefore: Seq[LogicalPlan]): BlockWatch = {
    val watch = new BlockWatch(keyed, cachedBefore)
    open.add(watch)
    watch
  }

  def isWatching: Boolean = !open.isEmpty

  def sawJob(rdd: RDD[_]): Unit = each(_.lineage(rdd))

  def sawPlan(plan: LogicalPlan): Unit = each(_.plan(plan))

  /** An inner block hit, so it did not read again what it depends on. */
  def sawReads(reads: Seq[FileRead]): Unit = each(_.foundReads ++= reads)

  /** The objects by which the watch knows a plan's parts when it meets them in a larger plan. */
  def partsOf(plan: LogicalPlan): Seq[AnyRef] = plan.collectWithSubqueries { case node =>
    identityOf(node) +: node.expressions.flatMap(_.collect { case expression => expression })
  }.flatten

  /** What stays the same object when Spark copies a plan node. */
  private def identityOf(node: LogicalPlan): AnyRef = node match {
    case view: View            => view.desc
    case scan: LogicalRelation => scan.relation
    case other                 => other
  }

  private def each(note: BlockWatch => Unit): Unit = open.forEach { watch =>
    watch.synchronized {
      try note(watch)
      catch {
        case Failures.Recoverable(failure) =>
          watch.foundDoubts += Doubt(Doubt.Opaque, s"what the block reads is unknown: $failure")
      }
    }
  }
}
