package sparkdtc.internal.code

import sparkdtc.internal.key.Doubt
import sparkdtc.internal.key.HashAlgorithm.Xxh64

/** Tells whether a value could have been changed in place since it was made. */
private[code] object Changeable {

  /** Set up once and then only used, with caches that differ from moment to moment. */
  private val Settled = Glob(
    "java.text.Format|java.text.Collator|java.lang.ThreadLocal|java.security.MessageDigest",
    "java.util.Random|scala.util.Random|java.util.TimeZone|java.time.*|org.joda.time.*",
    "java.util.concurrent.locks.*|scala.util.matching.Regex|scala.reflect.ClassTag",
    "com.fasterxml.jackson.core.ObjectCodec|com.fasterxml.jackson.core.JsonFactory",
    "com.fasterxml.jackson.databind.ObjectWriter|org.json4s.Formats|com.google.gson.Gson",
    "org.apache.spark.sql.types.DataType|org.apache.spark.sql.Column|org.apache.spark.sql.Encoder"
  )

  /** What these stand for lies outside them, in files or in the session. */
  private val Live = Set(
    "org.apache.spark.rdd.RDD",
    "org.apache.spark.sql.Dataset",
    "org.apache.spark.broadcast.Broadcast",
    "org.apache.spark.util.AccumulatorV2"
  )

  private val isSettled = Classes.perClass(Classes.lineageNames(_).exists(Settled))

  def in(value: Any, scope: Scope): Boolean = {
    var found = false
    val observer = new Observer {
      override def identify(value: AnyRef): Option[String] = {
        val cls = value.getClass
        found ||= Classes.lineageNames(cls).exists(Live)
        Option.when(found || Sessions.isClass(cls) || isSettled(cls))("")
      }
      override def changeable(value: AnyRef, ordinal: Int, isUsers: Boolean): Unit = found = true
      override def ifRead(field: Field, value: Any, ordinal: Int): Unit =
        found ||= field.isVariable
      override def doubt(kind: Doubt.Kind, does: String, how: String): Unit =
        found ||= does == ValueWalk.TooLarge
      override def isSatisfied: Boolean = found
    }
    new ValueWalk(scope, Xxh64, observer, sorts = false).digest(value)
    found
  }
}
