package sparkdtc.internal.code

import java.{util => ju}

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.ScalaLine

/** The elements of a standard collection. A map's are pairs.
  *
  * @param header
  *   what decides the collection's behaviour beside its elements
  */
private[code] final case class Container(header: Any, elements: Iterable[Any], isMap: Boolean)

/** Reads standard collections through their interfaces: their fields hold capacities and hashes. */
private[code] object Containers {
  private def scalaNames(kind: String, names: String) =
    Glob(names.split(' ').map(name => s"scala.collection.$kind.$name").toSeq: _*)

  private val Immutable = scalaNames("immutable", ScalaLine.immutableCollections)
  private val Mutable = scalaNames("mutable", ScalaLine.mutableCollections)
  private val Java = Glob(
    "java.util.ArrayList|java.util.LinkedList|java.util.ArrayDeque|java.util.Vector",
    "java.util.HashSet|java.util.HashMap|java.util.LinkedHashSet|java.util.TreeSet",
    "java.util.TreeMap|java.util.IdentityHashMap|java.util.concurrent.ConcurrentHashMap",
    "java.util.ImmutableCollections$*"
  )
  private val Hashed = Glob(
    "*.HashSet|*.HashMap|*.ConcurrentHashMap|java.util.IdentityHashMap",
    "scala.*.HashSet$Hash*|scala.*.HashMap$Hash*",
    "java.util.Immutable*SetN|java.util.Immutable*Set12|java.util.Immutable*MapN"
  )
  private val Arbitrary = Glob("java.util.ImmutableCollections$*|java.util.IdentityHashMap")

  private val isKnown = Classes.perClass { cls =>
    Immutable(cls.getName) || Mutable(cls.getName) || Java(cls.getName)
  }

  private val changesInPlace = Classes.perClass { cls =>
    val name = cls.getName
    val isJavaCollection =
      classOf[ju.Collection[_]].isAssignableFrom(cls) || classOf[ju.Map[_, _]].isAssignableFrom(cls)
    if (Unchanging(name)) false else isJavaCollection || Changing(name)
  }

  private val Changing = Glob(
    "scala.collection.mutable.*|scala.collection.concurrent.*|scala.runtime.*Ref",
    "java.util.concurrent.atomic.*|java.lang.StringBu*|java.util.BitSet|java.util.*Calendar",
    "scala.util.DynamicVariable|java.io.StringWriter|java.io.ByteArrayOutputStream",
    "java.nio.*Buffer|java.util.Random|java.util.Date|java.sql.Date|java.sql.Timestamp"
  )
  private val Unchanging = Glob(
    "java.util.ImmutableCollections$*|java.util.Collections$Empty*|scala.runtime.LazyRef",
    "java.util.Collections$Singleton*|com.google.common.collect.*Immutable*",
    "scala.collection.mutable.ArraySeq$*|scala.collection.mutable.WrappedArray$*",
    "scala.collection.convert.*"
  )

  def isMutable(cls: Class[_]): Boolean = changesInPlace(cls)

  def of(value: AnyRef): Option[Container] = if (!isKnown(value.getClass)) None
  else {
    val header: Any = value match {
      case sorted: ju.SortedSet[_]    => sorted.comparator
      case sorted: ju.SortedMap[_, _] => sorted.comparator
      case _                          => ScalaLine.ordering(value).orNull
    }
    value match {
      case map: collection.Map[_, _] => Some(Container(header, map, isMap = true))
      case map: ju.Map[_, _]         => Some(Container(header, map.asScala, isMap = true))
      case items: Iterable[_]        => Some(Container(header, items, isMap = false))
      case items: ju.Collection[_]   => Some(Container(header, items.asScala, isMap = false))
      case _                         => None
    }
  }

  def isSetOrMap(value: AnyRef): Boolean = value match {
    case _: collection.Set[_] | _: collection.Map[_, _] | _: ju.Set[_] | _: ju.Map[_, _] => true
    case _                                                                               => false
  }

  /** Whether the order is an accident of this JVM, so that no run can count on it. */
  def hasArbitraryOrder(value: AnyRef, container: Container): Boolean = {
    val name = value.getClass.getName
    def keys = container.elements.iterator.map {
      case (key, _) if container.isMap => key
      case element                     => element
    }
    Hashed(name) && (Arbitrary(name) || keys.exists(hashesByIdentity(_, levels = 3)))
  }

  private def hashesByIdentity(key: Any, levels: Int): Boolean = key match {
    case null | _: String | _: Number => false
    case product: Product if levels > 0 && !Layout.of(key.getClass).hashesByIdentity =>
      val layout = Layout.of(product.getClass)
      val isTuple = product.getClass.getName.startsWith("scala.")
      // A user's class may have a hashCode of its own that leaves such a field out.
      (isTuple || hasCaseHash(product.getClass)) && layout.isAccessible &&
      product.productIterator.exists(hashesByIdentity(_, levels - 1))
    case other => Layout.of(other.getClass).hashesByIdentity
  }

  private val hasCaseHash = Classes.perClass { cls =>
    ClassFile
      .of(cls)
      .flatMap(_.method("hashCode()I"))
      .exists(_.code.exists {
        case call: org.apache.xbean.asm9.tree.MethodInsnNode =>
          Set("finalizeHash", "_hashCode", "productHash", "caseClassHash")(call.name)
        case _ => false
      })
  }
}
