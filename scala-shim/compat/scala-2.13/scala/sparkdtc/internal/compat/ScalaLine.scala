package sparkdtc.internal.compat

import scala.collection.{immutable, mutable}

/** The standard collections of Scala 2.13, as keys and formats need to know them. */
object ScalaLine {

  /** The classes in `scala.collection.immutable` that hold nothing but their elements. */
  val immutableCollections: String =
    "$colon$colon Vector1 Vector2 Vector3 Vector4 Vector5 Vector6 Queue Set$Set* Map$Map* " +
      "HashSet HashMap ListSet$Node ListMap$Node VectorMap SeqMap$SeqMap* TreeSet TreeMap"

  /** The same in `scala.collection.mutable`. */
  val mutableCollections: String =
    "ArrayBuffer ListBuffer ArrayDeque Queue Stack HashSet HashMap LinkedHashSet LinkedHashMap " +
      "TreeSet TreeMap"

  def ordering(collection: AnyRef): Option[Ordering[_]] = collection match {
    case sorted: scala.collection.SortedOps[_, _] => Some(sorted.ordering)
    case _                                        => None
  }

  /** The array inside a sequence, and whether nobody can change it. */
  def wrappedArray(value: AnyRef): Option[(AnyRef, Boolean)] = value match {
    case wrapped: immutable.ArraySeq[_] => Some(wrapped.unsafeArray -> true)
    case _                              => None
  }

  /** Makes an empty `mutable.HashMap` of a capacity and a load factor. */
  val sizedMap: Option[(Int, Double) => mutable.HashMap[Any, Any]] = Some(new mutable.HashMap(_, _))

  val sizedSet: Option[(Int, Double) => mutable.HashSet[Any]] = Some(new mutable.HashSet(_, _))
}
