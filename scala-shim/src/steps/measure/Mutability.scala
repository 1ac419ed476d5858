package org.apache.spark.sql.dtc.steps

import java.lang.reflect.Modifier

import scala.collection.immutable

import org.apache.spark.sql.Row
import org.apache.spark.sql.columnar.CachedBatch

/** Whether the first elements of a partition could be changed in place. It gives text, which any
  * serialiser takes: the name of a mutable class that it met, or nothing.
  */
private object Mutability extends (Iterator[Any] => String) with Serializable {
  private val Looked = 20
  private val MostDepth = 8

  def apply(elements: Iterator[Any]): String = among(elements, 0).mkString

  private def among(values: Iterator[Any], depth: Int): Option[String] =
    values.take(Looked).map(of(_, depth)).collectFirst { case Some(name) => name }

  private def of(value: Any, depth: Int): Option[String] = value match {
    case null | _: String | _: java.lang.Boolean | _: Character | _: Enum[_]    => None
    case _: java.util.Date | _: java.util.UUID | _: java.time.temporal.Temporal => None
    case _: BigDecimal | _: BigInt | _: Enumeration#Value | _: CachedBatch      => None
    case _: Number if !value.getClass.getName.contains("Atomic")                => None
    case _ if depth > MostDepth                                                 => None
    case row: Row                                      => among(row.toSeq.iterator, depth + 1)
    case items: immutable.Iterable[_]                  => among(items.iterator, depth + 1)
    case record: Product if hasOnlyFinalFields(record) => among(record.productIterator, depth + 1)
    case other => Some(other.getClass.getName.replaceAll("^\\[.*", "Array"))
  }

  private def hasOnlyFinalFields(record: Product): Boolean =
    record.getClass.getDeclaredFields.forall { field =>
      Modifier.isFinal(field.getModifiers) || Modifier.isStatic(field.getModifiers)
    }
}
