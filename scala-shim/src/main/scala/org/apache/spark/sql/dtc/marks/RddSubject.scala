package org.apache.spark.sql.dtc.marks

import scala.reflect.ClassTag

import org.apache.spark.{Partitioner, SparkConf}
import org.apache.spark.rdd.RDD
import org.apache.spark.serializer.KryoSerializer
import org.apache.spark.sql.dtc.{PythonBridge, PythonRows, Scope}
import org.apache.spark.sql.dtc.keys.{Key, KeyWalk}
import org.apache.spark.network.util.JavaUtils

import sparkdtc.internal.Json
import sparkdtc.internal.format.{Codec, Codecs}
import sparkdtc.internal.store.{Entry, Staging, StoreException}

/** An RDD to checkpoint. A Python RDD's elements are pickled batches, which `python` can open. */
final case class RddSubject[T](scope: Scope, node: RDD[T], python: Option[PythonRows])
    extends Subject {
  private implicit def elements: ClassTag[T] = node.elementClassTag

  def kind: String = if (PythonBridge.keyer.nonEmpty) "python-rdd" else "rdd"

  def key(walk: KeyWalk): Key = walk.finish(kind, walk.lineage.ofSubject(node))

  def write(staging: Staging, format: Option[String], maxBytesPerPart: Long): Written = {
    val codec = RddSubject.codec[T](format)
    Substitution.remove(node)
    Written(codec.format, staging.write(node, codec, maxBytesPerPart), None, Json.obj())
  }

  def rehearse(): Unit = node.foreach(_ => ())

  def read(entry: Entry): RDD[T] = RddSubject.read[T](scope, entry, None)

  /** Injection sees a Python RDD only from the JVM, where its batches cannot be opened. */
  override def countRows(entry: Entry): Option[Long] =
    if (kind == "rdd") super.countRows(entry) else python.map(_.count(read(entry).toJavaRDD()))

  def rowsDigest(entry: Entry): String = python.map(_.digest(read(entry).toJavaRDD())).getOrElse {
    RowDigests.sum(read(entry)) { () =>
      val kryo = new KryoSerializer(new SparkConf(false)).newInstance()
      (hasher, row) => hasher.bytes(JavaUtils.bufferToArray(kryo.serialize[Any](row)))
    }
  }
}

object RddSubject {
  def read[T: ClassTag](scope: Scope, entry: Entry, partitioner: Option[Partitioner]): RDD[T] =
    scope.store.read(entry, codec[T](Some(entry.format)), partitioner)

  private def codec[T](format: Option[String]): Codec[T] =
    Codecs.forObjects[T](format).fold(reason => throw new StoreException(reason), identity)
}
