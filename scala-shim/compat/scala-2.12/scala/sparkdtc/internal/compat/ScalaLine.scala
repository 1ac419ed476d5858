package sparkdtc.internal.compat

import scala.collection.mutable

/** The standard collections of Scala 2.12, as keys and formats need to know them. */
object ScalaLine {

  /** The classes in `scala.collection.immutable` that hold nothing but their elements. */
  val immutableCollections: String =
    "$colon$colon Vector Queue Set$Set1 Set$Set2 Set$Set3 Set$Set4 Map$Map1 Map$Map2 Map$Map3 " +
      "Map$Map4 HashSet$Hash* HashMap$HashMap* HashMap$HashTrieMap ListSet$Node ListMap$Node " +
      "TreeSet TreeMap"

  /** The same in `scala.collection.mutable`. */
  val mutableCollections: String =
    "ArrayBuffer ListBuffer Queue Stack HashSet HashMap LinkedHashSet LinkedHashMap TreeSet TreeMap"

  def ordering(collection: AnyRef): Option[Ordering[_]] = collection match {
    case sorted: scala.collection.generic.Sorted[_, _] => Some(sorted.ordering)
    case _                                             => None
  }

  /** The array inside a sequence, and whether nobody can change it. */
  def wrappedArray(value: AnyRef): Option[(AnyRef, Boolean)] = value match {
    case wrapped: mutable.WrappedArray[_] => Some(wrapped.array -> false)
    case _                                => None
  }

  /** None: the order of these tables also depends on the history of their entries. */
  val sizedMap: Option[(Int, Double) => mutable.HashMap[Any, Any]] = None

  val sizedSet: Option[(Int, Double) => mutable.HashSet[Any]] = None
}
