package sparkdtc.internal.format

import scala.collection.mutable
import scala.util.Try

import com.esotericsoftware.kryo.{Kryo, Serializer}
import com.esotericsoftware.kryo.io.{Input, Output}

import sparkdtc.internal.Fields
import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.ScalaLine

/** Keeps the capacity of a mutable hash table. Its order of iteration follows from that, and its
  * own serialization picks another.
  */
private[format] object HashTables {
  private type Items = Iterator[Any]

  /** For exactly this class, and only if its fields are open to us. */
  def of(cls: Class[_]): Option[Serializer[_]] = Try {
    if (cls == classOf[mutable.HashMap[_, _]])
      Some(ScalaLine.sizedMap.fold[Serializer[_]](new Buckets(cls)) { sized =>
        new Table[mutable.HashMap[Any, Any]](sizing(cls), map => flat(map.iterator))(
          (capacity, load, items) => sized(capacity, load) ++= paired(items)
        )
      })
    else if (cls == classOf[mutable.HashSet[_]])
      Some(ScalaLine.sizedSet.fold[Serializer[_]](new Buckets(cls)) { sized =>
        new Table[mutable.HashSet[Any]](sizing(cls), _.iterator)(sized(_, _) ++= _)
      })
    else if (cls == classOf[java.util.HashMap[_, _]])
      Some(new Table[java.util.HashMap[Any, Any]](sizing(cls), map => flat(map.asScala.iterator))({
        (capacity, load, items) =>
          val map = new java.util.HashMap[Any, Any](capacity, load.toFloat)
          paired(items).foreach { case (key, value) => map.put(key, value) }
          map
      }))
    else if (cls == classOf[java.util.HashSet[_]]) {
      val backing = field(cls, "map").andThen(sizing(classOf[java.util.HashMap[_, _]]))
      Some(new Table[java.util.HashSet[Any]](backing, _.iterator().asScala)({
        (capacity, load, items) =>
          val set = new java.util.HashSet[Any](capacity, load.toFloat)
          items.foreach(set.add)
          set
      }))
    } else None
  }.toOption.flatten

  private def flat(entries: Iterator[(Any, Any)]): Items = entries.flatMap(_.productIterator)
  private def paired(items: Items): Iterator[(Any, Any)] = items.map(_ -> items.next())

  /** Reads a table's capacity and load factor. */
  private def sizing(cls: Class[_]): Any => (Int, Double) = {
    val (buckets, load) = (field(cls, "table"), field(cls, "loadFactor"))
    table => {
      // Java makes the buckets at the first entry.
      val capacity = Option(buckets(table)).fold(16)(java.lang.reflect.Array.getLength(_))
      (capacity, load(table).asInstanceOf[Number].doubleValue)
    }
  }

  private def field(cls: Class[_], name: String): Any => Any = {
    val found = cls.getDeclaredFields.find(Fields.sourceName(_) == name).get
    found.setAccessible(true)
    found.get(_)
  }

  private final class Table[A <: AnyRef](sizing: Any => (Int, Double), itemsOf: A => Items)(
      make: (Int, Double, Items) => A
  ) extends Serializer[A] {

    def write(kryo: Kryo, output: Output, table: A): Unit =
      kryo.asInstanceOf[ExactKryo].writeContents(table) {
        val (capacity, load) = sizing(table)
        val items = itemsOf(table).toVector
        output.writeInt(capacity, true)
        output.writeDouble(load)
        output.writeInt(items.size, true)
        items.foreach(kryo.writeClassAndObject(output, _))
      }

    def read(kryo: Kryo, input: Input, unused: Class[A]): A = {
      val (capacity, load) = (input.readInt(true), input.readDouble())
      val items = Vector.fill(input.readInt(true))(kryo.readClassAndObject(input))
      // An iterator that knew its size would have the table resized for it.
      make(capacity, load, items.iterator.filter(_ => true))
    }
  }

  /** Copies a table bucket by bucket, and fills it anew if its keys hash otherwise in this JVM. */
  private final class Buckets(cls: Class[_]) extends Serializer[AnyRef] {
    private var copier: FieldCopier = _

    def write(kryo: Kryo, output: Output, table: AnyRef): Unit =
      kryo.asInstanceOf[ExactKryo].writeContents(table)(fields(kryo).write(kryo, output, table))

    def read(kryo: Kryo, input: Input, unused: Class[AnyRef]): AnyRef =
      fields(kryo).read(kryo, input, unused) match {
        case map: mutable.HashMap[Any @unchecked, Any @unchecked] =>
          val entries = map.toVector
          if (!entries.forall(entry => map.contains(entry._1))) map.clear()
          if (map.isEmpty) map ++= entries else map
        case set: mutable.HashSet[Any @unchecked] =>
          val items = set.toVector
          if (!items.forall(set.contains)) set.clear()
          if (set.isEmpty) set ++= items else set
        case other => other
      }

    private def fields(kryo: Kryo): FieldCopier = {
      if (copier == null) copier = new FieldCopier(kryo.asInstanceOf[ExactKryo], cls)
      copier
    }
  }
}
