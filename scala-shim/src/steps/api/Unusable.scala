package org.apache.spark.sql.dtc.steps

/** Why no log can be kept, in words for the user. Unlike other errors, it quotes no row. */
private final class Unusable(message: String) extends IllegalArgumentException(message)
