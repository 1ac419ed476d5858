package sparkdtc.internal.format

import java.lang.reflect.Modifier
import java.util.{ArrayList, Collections, IdentityHashMap}

import com.esotericsoftware.kryo.{Kryo, ReferenceResolver, Serializer}
import com.esotericsoftware.kryo.io.{Input, Output}
import com.esotericsoftware.kryo.serializers.ClosureSerializer.Closure
import com.esotericsoftware.kryo.util.Util

/** A Kryo that gives back what it was given. One serves one part.
  *
  * It is not Spark's Kryo. That one numbers classes in the order of the user's registrations, and
  * its serializers are made for a shuffle: they drop transient fields, ignore a class's own
  * `writeObject` and `readResolve`, and rebuild collections as other classes. Here a class is
  * written by name, once for each part, and no setting of the user's has a say.
  */
private[format] final class ExactKryo private (loader: ClassLoader, references: RowReferences)
    extends Kryo(references) {

  def this(loader: ClassLoader) = this(loader, new RowReferences)

  setClassLoader(loader)
  setAutoReset(false)
  // A lambda's class has no name to load it by. This is the one registration, so its id is fixed.
  register(classOf[Closure], new JavaBridge(this, classOf[Closure]))

  def writeRow(output: Output, row: Any): Unit = {
    writeClassAndObject(output, row)
    references.reset()
  }

  def readRow(input: Input): Any = {
    val row = readClassAndObject(input)
    references.reset()
    row
  }

  override def writeClassAndObject(output: Output, value: Any): Unit = {
    // Reading takes more stack than writing, so a limit of our own has to come first.
    if (getDepth > ExactKryo.MaxDepth)
      throw new Unstorable(s"a row nested more than ${ExactKryo.MaxDepth} objects deep")
    super.writeClassAndObject(output, value)
  }

  /** Writes the contents of an object that a reader can only make once it has read them all. */
  def writeContents(owner: AnyRef)(body: => Unit): Unit = {
    references.unfinished.add(owner)
    body
    references.unfinished.remove(owner): Unit
  }

  override def getDefaultSerializer(cls: Class[_]): Serializer[_] =
    Classes.refusal(cls) match {
      case Some(what) => new RefusingSerializer(what)
      case None if cls.isArray || classOf[Enum[_]].isAssignableFrom(cls) =>
        super.getDefaultSerializer(cls)
      case None =>
        ValueSerializers
          .of(cls)
          .orElse(Classes.singleton(cls).map(new SingletonSerializer(_)))
          .getOrElse(if (needsJava(cls)) new JavaBridge(this, cls) else new FieldCopier(this, cls))
    }

  /** The JDK's fields are closed to us. The abstract class is Kryo's name for any `EnumSet`. */
  private def needsJava(cls: Class[_]): Boolean =
    Classes.writesItself(cls) || cls.isRecord || Modifier.isAbstract(cls.getModifiers) ||
      Classes.lineage(cls).exists { owner =>
        Classes.isJdk(owner) && owner.getDeclaredFields.exists(f =>
          !Modifier.isStatic(f.getModifiers)
        )
      }
}

private object ExactKryo {
  private val MaxDepth = 500
}

/** Keeps shared and cyclic references within a row, and none from one row to the next. */
private final class RowReferences extends ReferenceResolver {
  private var written = new IdentityHashMap[AnyRef, Integer](4)
  private val read = new ArrayList[AnyRef]()

  val unfinished: java.util.Set[AnyRef] = Collections.newSetFromMap(new IdentityHashMap(4))

  def setKryo(kryo: Kryo): Unit = ()

  def useReferences(cls: Class[_]): Boolean =
    cls != classOf[String] && cls != classOf[(_, _)] && !Util.isWrapperClass(cls)

  def getWrittenId(value: AnyRef): Int = written.get(value) match {
    case null => -1
    case _ if unfinished.contains(value) =>
      throw new Unstorable(s"a ${value.getClass.getName} that holds itself")
    case id => id.intValue
  }

  def addWrittenObject(value: AnyRef): Int = {
    written.put(value, written.size)
    written.size - 1
  }

  def nextReadId(cls: Class[_]): Int = {
    read.add(null)
    read.size - 1
  }

  def setReadObject(id: Int, value: AnyRef): Unit = read.set(id, value): Unit
  def getReadObject(cls: Class[_], id: Int): AnyRef = read.get(id)

  def reset(): Unit = {
    // Clearing costs as much as the largest row so far did.
    if (written.size > 32) written = new IdentityHashMap(4)
    else if (!written.isEmpty) written.clear()
    read.clear()
  }
}
