package org.apache.spark.sql.dtc.keys

import java.util.regex.Pattern

import org.apache.spark.{SPARK_VERSION, SparkContext}

/** Tells Spark's own classes, which count by version, from others in packages named like Spark's. */
object SparkClasses {
  private val sparkJar = s".*/spark-[a-z0-9-]+_2\\.1\\d-${Pattern.quote(SPARK_VERSION)}\\.jar".r

  private def origin(cls: Class[_]): Option[String] =
    Option(cls.getProtectionDomain.getCodeSource).map(source => String.valueOf(source.getLocation))

  private val own = new ClassValue[Boolean] {
    def computeValue(cls: Class[_]): Boolean = cls.getName.startsWith("org.apache.spark.") &&
      (origin(cls).exists(sparkJar.matches) || origin(cls) == origin(classOf[SparkContext]))
  }

  def contains(cls: Class[_]): Boolean = own.get(cls)
}
