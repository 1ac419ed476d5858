package org.apache.spark.sql.dtc.keys

import sparkdtc.internal.key.{Component, Doubt, InputFile}

/** The digest of one step and of everything before it.
  *
  * @param newestInputMs
  *   when the last of the files behind it changed
  * @param mutable
  *   whether it captures something that the driver can change between jobs
  */
final case class Trace(digest: String, newestInputMs: Long, mutable: Boolean)

/** The identity of a result, and all that was learnt on the way to it.
  *
  * @param id
  *   the name of its entry in the store
  * @param work
  *   the digest of code and inputs, without settings
  * @param doubts
  *   those that the user has not accepted; any one of them is a bypass
  * @param leftovers
  *   cached blocks or shuffle files that Spark would reuse though what made them may have changed
  * @param frozen
  *   whether only `freeze` makes the result repeatable
  * @param drawnSeed
  *   whether a seed in it looks drawn at random, so that the next run will have another key
  * @param classes
  *   classes whose instances may be among the rows
  */
final case class Key(
    id: String,
    work: Trace,
    components: Seq[Component],
    doubts: Seq[Doubt],
    leftovers: Seq[Doubt],
    frozen: Boolean,
    drawnSeed: Boolean,
    files: Seq[InputFile],
    classes: Set[Class[_]],
    inputHashMs: Double
)

object Key {

  /** Entries that must be found before their whole key is known share this many leading digits. */
  val PrefixLength: Int = 6
}
