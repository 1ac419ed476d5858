package org.apache.spark.sql.dtc.marks

import java.util.{Collections, WeakHashMap}

import org.apache.spark.{Partition, ShuffleDependency}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.dtc.{Hooks, PythonRows, Scope}
import org.apache.spark.sql.dtc.keys.Lineage

import sparkdtc.internal.{Fields, MarkOptions, PerRun}
import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.store.Entry

/** Marks on RDDs. A mark changes nothing in its RDD until a job is about to need it. */
object RddMarks {
  private val marks = PerRun(Collections.synchronizedMap(new WeakHashMap[RDD[_], Mark]))(_.clear())

  def mark(rdd: RDD[_], options: MarkOptions, python: Option[PythonRows] = None): Unit =
    Scope.of(rdd.context).foreach { scope =>
      if (Hooks.ready(scope, options, watchesSql = false)) put(rdd, new Mark(options, python))
    }

  def put(rdd: RDD[_], mark: Mark): Unit = {
    marks.put(rdd, mark)
    ()
  }

  def of(rdd: RDD[_]): Option[Mark] = Option(marks.get(rdd))

  def explicit(rdd: RDD[_]): Option[Mark] = of(rdd).filterNot(_.injected)

  /** Resolves the marks that a job would reach: none behind a restored one or a finished shuffle. */
  def resolveFor(job: RDD[_], scope: Option[Scope]): Unit = Lineage.explore(job) { rdd =>
    rdd match {
      case planned: PlannedRows => planned.refresh()
      case _                    => of(rdd).filterNot(_.isResolving).foreach(resolve(rdd, _, scope))
    }
    rdd.dependencies.collect {
      case shuffle: ShuffleDependency[_, _, _] if !isFinished(shuffle) => shuffle.rdd
      case narrow if !narrow.isInstanceOf[ShuffleDependency[_, _, _]]  => narrow.rdd
    }
  }

  /** An action on an RDD with no partitions submits no job, so its mark is resolved afterwards. */
  def resolveEmpty(): Unit = {
    val all: Seq[(RDD[_], Mark)] = marks.synchronized(marks.asScala.toVector)
    all.foreach { marked =>
      val rdd: RDD[_] = marked._1
      val mark = marked._2
      val listed = Option(Fields.get[Array[Partition]](rdd, "partitions_"))
      if (mark.isUntouched && listed.exists(_.isEmpty) && !rdd.context.isStopped) {
        resolve(rdd, mark, Scope.of(rdd.context))
      }
    }
  }

  def substitute[T](subject: RddSubject[T], entry: Option[Entry]): Unit = entry match {
    case None => Substitution.remove(subject.node)
    case Some(found) if Substitution.in(subject.node).exists(_.writeId.contains(found.writeId)) =>
      ()
    case Some(found) => Substitution.install(subject.node, subject.read(found), Some(found.writeId))
  }

  private def resolve[T](rdd: RDD[T], mark: Mark, scope: Option[Scope]): Unit = mark.synchronized {
    scope.map(RddSubject(_, rdd, mark.pythonRows)) match {
      case Some(subject) => substitute(subject, Resolver.resolve(mark, subject))
      case None          => Substitution.remove(rdd)
    }
  }

  private def isFinished(shuffle: ShuffleDependency[_, _, _]): Boolean =
    Lineage.finishedMaps(shuffle) == shuffle.rdd.partitions.length
}
