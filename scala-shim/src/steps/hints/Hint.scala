package org.apache.spark.sql.dtc.steps

private final case class Hint(code: String, level: String, message: String)

private object Hint {
  def warning(code: String, message: String): Hint = Hint(code, "warning", message)
  def info(code: String, message: String): Hint = Hint(code, "info", message)
}
