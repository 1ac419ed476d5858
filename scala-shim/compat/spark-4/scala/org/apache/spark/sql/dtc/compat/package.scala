package org.apache.spark.sql.dtc

import org.apache.spark.sql.classic

/** The classes behind a session that runs in this JVM, and not through Spark Connect. */
package object compat {
  type SparkSession = classic.SparkSession
  type Dataset[T] = classic.Dataset[T]

  val SparkSession: classic.SparkSession.type = classic.SparkSession
}
