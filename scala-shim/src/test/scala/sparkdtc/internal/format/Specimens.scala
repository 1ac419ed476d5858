package sparkdtc.internal.format

import java.io.{Externalizable, ObjectInput, ObjectInputStream, ObjectOutput, ObjectOutputStream}

/** Classes that serializers tend to get wrong. */
object Specimens {
  case object Red
  object Plain
  object Weekday extends Enumeration { val Monday, Tuesday = Value }

  final case class Person(name: String, age: Int, nickname: Option[String])
  final case class Team(lead: Person, size: (Int, Long))
  final case class Term(lead: Person, other: (Int, Long))
  final case class Tram(lead: Person, size: (Int, Long)) { def added: Int = 1 }
  final case class Box(content: Any)
  final case class Meters(value: Double) { val label: String = s"made ${System.nanoTime()}" }
  final case class Counter(var count: Int, bytes: Array[Byte])
  final case class Empty()

  /** Not `Serializable`, and it has no constructor without arguments. */
  final class KryoOnly(val id: Int, val inner: Any)

  final class Node(val name: String) extends Serializable {
    var parent: Node = _
    var children: Map[String, Node] = Map.empty
  }

  final class WithTransient(@transient var cache: String) extends Serializable

  final class WithLazyHandle(val id: Int) extends Serializable {
    @transient lazy val handle: Thread = new Thread(s"handle $id")
    @transient private lazy val hidden: Thread = new Thread(s"hidden $id")
    def hiddenName: String = hidden.getName
  }

  class UnserializableBase { var inherited: Int = 0 }
  final class Derived extends UnserializableBase with Serializable

  /** Holds what no serializer can copy, and makes it again when read. */
  final class SelfWriting(name: String) extends Serializable {
    @transient var thread: Thread = new Thread(name)
    @transient var forgotten: Int = 0

    private def writeObject(out: ObjectOutputStream): Unit = out.writeUTF(thread.getName)
    private def readObject(in: ObjectInputStream): Unit = thread = new Thread(in.readUTF())
  }

  final class Interned(val code: String) extends Serializable {
    def readResolve(): AnyRef = Interned.all(code)
  }
  object Interned { val all = Map("a" -> new Interned("a")) }

  final class Replaced(val id: Int) extends Serializable {
    def writeReplace(): AnyRef = new StandIn(id.toString)
  }
  final class StandIn(text: String) extends Serializable {
    def readResolve(): AnyRef = new Replaced(text.toInt)
  }

  final class External(var text: String) extends Externalizable {
    def this() = this(null)
    def writeExternal(out: ObjectOutput): Unit = out.writeUTF(text)
    def readExternal(in: ObjectInput): Unit = text = in.readUTF()
  }

  final class Tagged(val tag: String) extends java.util.ArrayList[String]

  trait Palette extends Serializable { case object Blue }
  object Colours extends Palette

  def lambda: Int => Int = _ + 1
  def anonymous: AnyRef = new Serializable { override def toString = "anonymous" }
  def local: Product = {
    final case class Local(id: Int)
    Local(1)
  }
}
