package sparkdtc.internal.compat

import java.lang.reflect.Executable

import scala.collection.mutable
import scala.util.matching.Regex

/** The methods of Scala 2.13's library that the engine uses. Spark does not always bring
  * scala-collection-compat, and a copy of it could clash with a project's.
  */
trait Backports {
  implicit final class OptionMakers(companion: Option.type) {
    def when[A](condition: Boolean)(value: => A): Option[A] = if (condition) Some(value) else None
    def unless[A](condition: Boolean)(value: => A): Option[A] = when(!condition)(value)
  }

  implicit final class RegexMethods(regex: Regex) {
    def matches(text: CharSequence): Boolean = regex.pattern.matcher(text).matches
  }

  implicit final class EitherMethods[A, B](either: Either[A, B]) {
    def orElse(other: => Either[A, B]): Either[A, B] = if (either.isRight) either else other
  }

  implicit final class IteratorMethods[A](items: Iterator[A]) {
    def nextOption(): Option[A] = if (items.hasNext) Some(items.next()) else None
  }

  implicit final class SeqMethods[A](items: Seq[A]) {
    def minOption(implicit order: Ordering[A]): Option[A] = items.reduceOption(order.min(_, _))

    def findLast(wanted: A => Boolean): Option[A] = items.reverseIterator.find(wanted)

    def distinctBy[K](key: A => K): Vector[A] = {
      val seen = mutable.HashSet.empty[K]
      items.toVector.filter(item => seen.add(key(item)))
    }

    def groupMap[K, V](key: A => K)(value: A => V): Map[K, Vector[V]] =
      items.toVector.groupBy(key).map { case (name, group) => name -> group.map(value) }
  }

  implicit final class ProductMethods(product: Product) {
    def productElementNames: Iterator[String] =
      Backports.parameterNames.get(product.getClass).iterator.take(product.productArity) ++
        Iterator.continually("")
  }
}

private object Backports {

  /** A case class's `copy` has the parameters of its primary constructor. */
  private val parameterNames = new ClassValue[Seq[String]] {
    def computeValue(cls: Class[_]): Seq[String] = {
      val copies: Seq[Executable] = cls.getMethods.filter(_.getName == "copy").toSeq
      (copies.filter(_.getParameterCount > 0).sortBy(-_.getParameterCount) ++
        cls.getConstructors.sortBy(-_.getParameterCount)).take(1).flatMap {
        _.getParameters.map(_.getName)
      }
    }
  }
}
