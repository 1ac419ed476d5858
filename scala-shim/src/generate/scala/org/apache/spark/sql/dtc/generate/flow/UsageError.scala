package org.apache.spark.sql.dtc.generate.flow

/** A fault that the user can mend. The message gives the cause, and then the next step. */
final class UsageError(message: String) extends RuntimeException(message)
