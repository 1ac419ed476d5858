package org.apache.spark.sql.dtc.marks

import org.apache.spark.{Partition, TaskContext}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.dtc.keys.Key
import org.apache.spark.sql.execution.SQLExecution

import sparkdtc.internal.store.Entry

/** A checkpoint's rows inside a physical plan.
  *
  * Spark keeps a Dataset's physical plan, and a second `collect()` runs it again on whatever the
  * files and captured variables hold by then. So each later action checks the key again.
  */
final class PlannedRows private (
    stored: RDD[InternalRow],
    @transient private val mark: Mark,
    @transient private val subject: PlanSubject,
    @transient private var current: Option[(Key, Entry)]
) extends RDD[InternalRow](stored) {
  @transient private var checkedIn = execution

  protected def getPartitions: Array[Partition] = stored.partitions

  def compute(split: Partition, context: TaskContext): Iterator[InternalRow] =
    stored.iterator(split, context)

  def refresh(): Unit = mark.synchronized {
    val isDue = execution.isEmpty || execution != checkedIn
    for (entry <- if (isDue) Resolver.unless(isCurrent)(mark, subject) else None) {
      current = entry.flatMap(found => mark.last.map(_.key -> found))
      Substitution.install(this, entry.fold(subject.unmarkedRows())(subject.read), None)
    }
    checkedIn = execution
  }

  /** Settings are left out of the comparison: a plan keeps those it was made under. */
  private def isCurrent(now: Key): Boolean = current.exists { case (key, entry) =>
    now.work.digest == key.work.digest && Resolver.isStillStored(subject, entry)
  }

  private def execution: Option[String] =
    Option(context.getLocalProperty(SQLExecution.EXECUTION_ID_KEY))
}

object PlannedRows {
  def apply(mark: Mark, subject: PlanSubject, entry: Entry): PlannedRows =
    new PlannedRows(subject.read(entry), mark, subject, mark.last.map(_.key -> entry))
}
