package org.apache.spark.sql.dtc.marks

import com.fasterxml.jackson.databind.node.ObjectNode
import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.keys.{Key, KeyWalk}
import org.apache.spark.sql.types.StructType

import sparkdtc.internal.store.{Entry, Part, Staging}

/** What a write produced, beside the files. */
final case class Written(
    format: String,
    parts: Seq[Part],
    schema: Option[StructType],
    details: ObjectNode
)

/** A result that can be keyed, computed into a store and compared: an RDD or a plan. */
trait Subject {
  def scope: Scope

  /** The RDD or the plan itself. */
  def node: AnyRef

  /** The manifest's `kind`. */
  def kind: String

  def key(walk: KeyWalk): Key

  /** Runs the user's work once, into the staging area. */
  def write(staging: Staging, format: Option[String], maxBytesPerPart: Long): Written

  /** Runs the user's work and keeps nothing, to see how long it takes. */
  def rehearse(): Unit

  def countRows(entry: Entry): Option[Long] = Some(entry.parts.map(_.rows).sum)

  /** A digest of an entry's rows that ignores their order, which a shuffle does not keep. */
  def rowsDigest(entry: Entry): String
}
