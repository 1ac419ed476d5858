package sparkdtc.internal.code

import org.apache.xbean.asm9.Type

/** Recognises Spark's sessions and contexts, which the engine keys by their settings. */
private[code] object Sessions {
  private val Types = Set(
    "org.apache.spark.SparkContext",
    "org.apache.spark.sql.SparkSession",
    "org.apache.spark.sql.classic.SparkSession"
  )

  def isClass(cls: Class[_]): Boolean = Types.exists(Classes.lineageNames(cls))
  def isType(tpe: Type): Boolean = Types(tpe.getClassName)
}
