package org.apache.spark.sql.dtc.keys

import sparkdtc.internal.key.Doubt

/** The doubt about an input that the key cannot see. */
private object Unseen {
  def apply(cause: String): Doubt = Doubt(
    Doubt.External,
    s"$cause, so its contents cannot be identified. To vouch for them, give the mark a version."
  )
}
