package sparkdtc.internal

/** What Scala 2.12 lacks or keeps elsewhere. */
package object compat {
  val Converters: scala.jdk.CollectionConverters.type = scala.jdk.CollectionConverters
  val Using: scala.util.Using.type = scala.util.Using
}
