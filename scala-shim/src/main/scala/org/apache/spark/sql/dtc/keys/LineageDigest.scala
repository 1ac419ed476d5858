package org.apache.spark.sql.dtc.keys

import org.apache.spark.{Dependency, NarrowDependency, OneToOneDependency, ShuffleDependency}
import org.apache.spark.rdd.{ParallelCollectionPartition, ParallelCollectionRDD, RDD}
import org.apache.spark.sql.dtc.marks.{RddMarks, RddSubject}
import org.apache.spark.storage.StorageLevel

import sparkdtc.internal.Fields
import sparkdtc.internal.key.{Component, Doubt}

/** The digest of an RDD graph.
  *
  * A step counts by its class, its layout, how it depends on its parents, and every field that its
  * class adds to `RDD`. Fields are left out by name and never picked by name, so one that a later
  * Spark adds can cause a miss but not a stale hit.
  */
final class LineageDigest(walk: KeyWalk) {
  import LineageDigest._

  private var subject = Option.empty[RDD[_]]
  private val traces = new PostOrder[RDD[_]](
    rdd => if (opaque(rdd).nonEmpty) Nil else Lineage.parents(rdd),
    rdd => opaque(rdd).fold(step(rdd))(digest => walk.traced(digest()))
  )

  /** The RDD that the key is for: its own mark is not an upstream one. */
  def ofSubject(rdd: RDD[_]): Trace = {
    subject = Some(rdd)
    of(rdd)
  }

  def of(rdd: RDD[_]): Trace = traces(rdd)

  /** The digest of an RDD that counts as a whole, and not by its parents. */
  private def opaque(rdd: RDD[_]): Option[() => String] =
    RddMarks
      .explicit(rdd)
      .filterNot(_ => subject.exists(_ eq rdd))
      .map(mark => () => walk.upstream(mark, RddSubject(walk.scope, rdd, mark.pythonRows)))
      .orElse(RddOrigins.of(rdd).map(origin => () => origin.digest(walk, rdd)))

  private def step(rdd: RDD[_]): Trace = {
    val name = walk.nextStep(Lineage.operation(rdd))
    RddDoubts.of(rdd).foreach(walk.evidence.note)
    if (!SparkClasses.contains(rdd.getClass)) walk.code.uses(rdd.getClass)
    if (RddDoubts.showsPaths(rdd)) walk.observesPaths()

    val own = walk.traced {
      val hasher =
        walk.hash.hasher().text(rdd.getClass.getName).number(rdd.partitions.length.toLong)
      hasher.text(walk.code.value(rdd.elementClassTag, name))
      hasher.text(walk.code.value(rdd.partitioner, s"the partitioner of $name"))
      hasher.text(contents(rdd, name)).hex()
    }
    walk.evidence.note(Component("step", name, own.digest, Lineage.site(rdd)))

    // A collection was copied into its partitions, so later changes to it reach nothing.
    val isCopy = rdd.isInstanceOf[ParallelCollectionRDD[_]]
    val whole = walk.traced {
      val links = Lineage.dependencies(rdd).map(link(rdd, _, name))
      walk.hash.of(walk.use(if (isCopy) own.copy(mutable = false) else own) +: links: _*)
    }
    if (rdd.getStorageLevel != StorageLevel.NONE) {
      FirstUse.of(rdd).foreach(walk.reuses(whole, s"the cached result of $name", _))
    }
    whole
  }

  private def contents(rdd: RDD[_], name: String): String = rdd match {
    case HadoopInput(input) => input.digest(walk)
    case _: ParallelCollectionRDD[_] =>
      val slices = rdd.partitions.toSeq.collect { case slice: ParallelCollectionPartition[_] =>
        slice.values
      }
      if (walk.python.isPySpark && rdd.elementClassTag.runtimeClass == classOf[Array[Byte]]) {
        val batches = slices.map(_.map(batch => walk.python.data(batch.asInstanceOf[Array[Byte]])))
        walk.hash.of(batches.map(digests => walk.hash.of(digests: _*)): _*)
      } else walk.hash.of(slices.map(walk.code.value(_, s"the data of $name")): _*)
    case _ =>
      val fields = Fields.below(rdd.getClass, classOf[RDD[_]]).flatMap { field =>
        (Fields.sourceName(field), field.get(rdd)) match {
          case (fieldName, _) if Incidental.matches(fieldName) => None
          case ("seed", seed: java.lang.Long) => Some(walk.seed(seed, Lineage.operation(rdd)))
          // A parent counts through the dependency on it, so that a step's digest is its own.
          case (_, parent: RDD[_]) if Lineage.parents(rdd).exists(_ eq parent) => None
          case (_, value) => Some(walk.code.value(value, name))
        }
      }
      walk.hash.of(fields: _*)
  }

  private def link(rdd: RDD[_], dependency: Dependency[_], name: String): String = {
    val parent = of(dependency.rdd)
    dependency match {
      case shuffle: ShuffleDependency[_, _, _] =>
        val mapSide = walk.traced {
          val how = (shuffle.partitioner, shuffle.keyOrdering, shuffle.aggregator)
          walk.hash.of(walk.use(parent), walk.code.value(how, name), s"${shuffle.mapSideCombine}")
        }
        if (Lineage.finishedMaps(shuffle) > 0) {
          val since = FirstUse.of(shuffle.rdd).getOrElse(rdd.context.startTime)
          walk.reuses(mapSide, s"the shuffle files of $name", since)
        }
        walk.use(mapSide)
      case _: OneToOneDependency[_] => walk.use(parent)
      case narrow: NarrowDependency[_] =>
        val layout = rdd.partitions.indices.map(narrow.getParents(_).mkString(","))
        walk.hash.of(walk.use(parent) +: layout: _*)
      case other =>
        walk.evidence.doubt(Doubt.Opaque, s"$name has an unknown ${other.getClass.getName}.")
        walk.use(parent)
    }
  }
}

private object LineageDigest {

  /** Lazy state, loggers and ids: they vary between runs and say nothing about the rows. */
  private val Incidental =
    "bitmap\\$.*|isBarrier_|log_|asJavaRDD|jobArtifactUUID|isPartitionListingParallel|partitioner".r
}
