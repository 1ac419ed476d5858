package org.apache.spark.sql.dtc.steps

import java.util.{Timer, TimerTask, UUID}

import org.apache.spark.{InterruptibleIterator, SparkContext, TaskContext}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans.logical.{LocalRelation, LogicalPlan}
import org.apache.spark.sql.dtc.compat.SparkSession
import org.apache.spark.sql.execution.{LogicalRDD, SQLExecution}
import org.apache.spark.sql.types.DataType
import org.apache.spark.storage.StorageLevel
import org.apache.spark.util.Utils

import sparkdtc.internal.{OwnJobs, Stopwatch}

/** Runs the log's own jobs: apart from the user's session, unseen by checkpoints and by query
  * listeners, and within a time limit.
  */
private final class SidePass(
    val sc: SparkContext,
    user: Option[SparkSession],
    val options: Options
) {
  import SidePass._

  private val clock = new Stopwatch
  private val room = Profile.Room(math.max(32768, 16 * options.draws), HeldBytes)
  private var heldBytes = 0L
  private var persisted = List.empty[RDD[InternalRow]]

  lazy val session: SparkSession = {
    val own = user.getOrElse(new SparkSession(sc)).cloneSession()
    val conf = own.sessionState.conf
    conf.setConfString("spark.sql.adaptive.enabled", "false")
    conf.setConfString("spark.sql.shuffle.partitions", math.max(2, sc.defaultParallelism).toString)
    // `Hazards` asks the engine about the user's code, and the engine wants to be switched on.
    if (!conf.contains("spark.dtc.store")) conf.setConfString("spark.dtc.store", "unused")
    conf.setConfString("spark.dtc.checkpoints", "on")
    own
  }

  def during[T](body: => T): T = OwnJobs.described(sc, "step log") {
    val tag = s"dtc-steps-${UUID.randomUUID}"
    val timer = new Timer("dtc-steps", true)
    val cancel = new TimerTask { def run(): Unit = sc.cancelJobsWithTag(tag) }
    options.timeLimit.foreach(seconds => timer.schedule(cancel, (seconds * 1000).toLong + 1, 500L))
    sc.addJobTag(tag)
    val users = OwnProperties.keys.map(name => name -> sc.getLocalProperty(name)).toVector
    OwnProperties.foreach((sc.setLocalProperty _).tupled)
    try if (user.isEmpty) body else session.withActive(body)
    finally {
      timer.cancel()
      sc.removeJobTag(tag)
      users.foreach((sc.setLocalProperty _).tupled)
      persisted.foreach(_.unpersist(blocking = false))
    }
  }

  /** `plan` has the design's unit after `columns`, if there is a design. */
  def measure(plan: LogicalPlan, columns: Seq[Attribute], design: Option[Design]): Frame = timed {
    val types = columns.map(_.dataType).toArray
    def here(rows: Local.Rows): Profile =
      new Profile(types, design.nonEmpty, room).read(rows.iterator, 0, options.seed, identity)
    val profile = Local.run(plan).map(here).getOrElse {
      SQLExecution.withSQLConfPropagated(session) {
        val execution = session.sessionState.executePlan(plan)
        execution.optimizedPlan match {
          case held: LocalRelation => here(held.data)
          case _                   => profiled(execution.toRdd, types, plan.output, design.nonEmpty)
        }
      }
    }
    Frame(holding(plan, profile), columns, profile, design)
  }

  /** For small files, which many steps go on to read: they are parsed once. */
  def persist(scan: LogicalPlan): LogicalPlan = timed {
    val rows = SQLExecution.withSQLConfPropagated(session) {
      session.sessionState
        .executePlan(scan)
        .toRdd
        .map(_.copy())
        .persist(StorageLevel.MEMORY_AND_DISK)
    }
    persisted ::= rows
    LogicalRDD(scan.output, rows)(session, Some(scan.stats))
  }

  /** Measures a leaf whose rows need no query. */
  def measure(leaf: LogicalPlan, rows: RDD[InternalRow], design: Design): Frame = timed {
    val columns = leaf.output.init
    val profile = SQLExecution.withSQLConfPropagated(session) {
      profiled(rows, columns.map(_.dataType).toArray, leaf.output, hasUnits = true)
    }
    Frame(holding(leaf, profile), columns, profile, Some(design))
  }

  /** The same for a few rows that the driver reads, in parts. None if it cannot hold them all. */
  def measureHere(
      columns: Seq[Attribute],
      parts: Iterator[Iterator[InternalRow]],
      design: Design
  ): Option[Frame] = timed {
    val output = columns :+ design.unit
    val types = columns.map(_.dataType).toArray
    val pack = InterpretedUnsafeProjection.createProjection(
      output.zipWithIndex.map { case (one, at) => BoundReference(at, one.dataType, true) }
    )
    val all = new Profile(types, true, room)
    for ((rows, at) <- parts.zipWithIndex)
      all.merge(new Profile(types, true, room).read(rows, at, options.seed, pack(_).copy()))
    Some(all).filter(_.isWhole).map { _ =>
      Frame(holding(LocalRelation(output), all), columns, all, Some(design))
    }
  }

  def timed[T](body: => T): T = {
    def check(): Unit = options.timeLimit.filter(_ * 1000 < clock.exactMs).foreach { seconds =>
      throw new Unmeasured(
        s"Counting stopped at its limit of $seconds s (${Options.Prefix}timeLimit)."
      )
    }
    check()
    try body
    catch {
      case failure: Exception =>
        check()
        throw failure
    }
  }

  /** The default mode reads no large input through. */
  def allowScan(bytes: Long): Unit =
    if (options.isAuto && bytes > options.scanMaxSize) {
      val input =
        if (bytes == Long.MaxValue) "an input of unknown size" else Utils.bytesToString(bytes)
      throw new Unmeasured(
        s"No honest count without reading $input again, which only the modes sample and exact do."
      )
    }

  /** Whether so much is held that the caller should forget the frames that it has. */
  def isFull(): Boolean = heldBytes > MostHeldBytes && {
    heldBytes = 0
    true
  }

  private def holding(plan: LogicalPlan, profile: Profile): LogicalPlan = {
    heldBytes += profile.heldBytes
    if (profile.isWhole) LocalRelation(plan.output, profile.held) else plan
  }

  private def profiled(
      rdd: RDD[InternalRow],
      types: Array[DataType],
      output: Seq[Attribute],
      hasUnits: Boolean
  ): Profile = {
    val parts = math.max(1, rdd.partitions.length / 4)
    val share =
      Profile.Room(math.max(256, room.rows / parts), math.max(1L << 18, room.bytes / parts))
    val task = new ProfileTask(types, output.map(_.dataType).toArray, hasUnits, share, options.seed)
    val all = new Profile(types, hasUnits, room)
    val merge = (_: Int, bytes: Array[Byte]) =>
      all.merge(Utils.deserialize[Profile](bytes, getClass.getClassLoader))
    sc.runJob[InternalRow, Array[Byte]](rdd, task, rdd.partitions.indices, merge)
    all
  }
}

private object SidePass {

  /** The log's jobs are in no group of the user's, and give their cores back at the time limit. */
  private val OwnProperties = Map(
    SparkContext.SPARK_JOB_GROUP_ID -> null,
    SparkContext.SPARK_JOB_INTERRUPT_ON_CANCEL -> "true"
  )

  private val HeldBytes = 16L << 20
  private val MostHeldBytes = 64L << 20

  /** It gives bytes, which any serialiser takes without being told of our classes. */
  private final class ProfileTask(
      types: Array[DataType],
      all: Array[DataType],
      hasUnits: Boolean,
      room: Profile.Room,
      seed: Long
  ) extends ((TaskContext, Iterator[InternalRow]) => Array[Byte])
      with Serializable {
    def apply(task: TaskContext, rows: Iterator[InternalRow]): Array[Byte] = {
      lazy val pack = UnsafeProjection.create(all)
      val own: InternalRow => InternalRow = {
        case packed: UnsafeRow => packed.copy()
        case other             => pack(other).copy()
      }
      val untilCancelled = new InterruptibleIterator(task, rows)
      Utils.serialize(
        new Profile(types, hasUnits, room).read(untilCancelled, task.partitionId(), seed, own)
      )
    }
  }
}
