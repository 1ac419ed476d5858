package org.apache.spark.sql.dtc

import org.apache.spark.sql

/** The classes behind a session that runs in this JVM, and not through Spark Connect. */
package object compat {
  type SparkSession = sql.SparkSession
  type Dataset[T] = sql.Dataset[T]

  val SparkSession: sql.SparkSession.type = sql.SparkSession
}
