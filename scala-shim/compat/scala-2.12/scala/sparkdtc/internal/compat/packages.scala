// Each of the engine's packages inherits the backports, so its sources read as Scala 2.13.

package sparkdtc.internal {
  package object code extends compat.Backports
  package object format extends compat.Backports
  package object key extends compat.Backports
  package object store extends compat.Backports
}

package org.apache.spark.sql.dtc {
  package object blocks extends sparkdtc.internal.compat.Backports
  package object inject extends sparkdtc.internal.compat.Backports
  package object keys extends sparkdtc.internal.compat.Backports
  package object marks extends sparkdtc.internal.compat.Backports
}
