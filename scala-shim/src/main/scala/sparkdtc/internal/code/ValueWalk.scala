package sparkdtc.internal.code

import java.lang.invoke.SerializedLambda
import java.lang.reflect.{Field => JavaField}
import java.nio.ByteBuffer
import java.util.IdentityHashMap

import scala.collection.mutable
import scala.util.control.NonFatal

import org.apache.spark.SparkEnv
import org.apache.spark.rdd.PairRDDFunctions

import sparkdtc.internal.compat.ScalaLine
import sparkdtc.internal.key.{Doubt, HashAlgorithm}

/** Digests one value by structure.
  *
  * The object graph is written depth first into one stream, from a stack on the heap. An object met
  * again is written as the ordinal of its first meeting, which covers cycles and aliasing. The
  * code of lambdas and anonymous classes goes into a second stream, so that a miss can tell an
  * edit from a new value.
  *
  * @param sorts
  *   whether to put unordered collections in a canonical order
  */
private[code] final class ValueWalk(
    scope: Scope,
    hash: HashAlgorithm,
    observer: Observer,
    sorts: Boolean = true
) {
  import ValueWalk._

  private val data = new Sink(hash.hasher())
  private val code = new Sink(hash.hasher())
  private val ordinals = new IdentityHashMap[AnyRef, Integer]
  private val unordered = new IdentityHashMap[AnyRef, Unit]
  private val classes = mutable.HashMap.empty[Class[_], Int]
  private val openClasses = mutable.HashMap.empty[Class[_], OpenClass]
  private val stack = mutable.Stack.empty[Frame]

  def digest(value: Any): Digests = {
    stack.push(Frame(Iterator.single(value), isUsers = true))
    try {
      while (stack.nonEmpty && !observer.isSatisfied) {
        if (ordinals.size > MaxObjects || data.size > MaxBytes) {
          stack.clear()
          val how = s"holds more than $MaxObjects objects or ${MaxBytes >> 30} GiB"
          observer.doubt(Doubt.Opaque, TooLarge, how)
        } else if (stack.top.items.hasNext) visit(stack.top.items.next())
        else {
          stack.pop()
          data.tag(')')
        }
      }
    } catch {
      case failure @ (NonFatal(_) | _: LinkageError) =>
        // The message could hold the value itself.
        unknown(s"threw ${failure.getClass.getName} while it was read")
    }
    Digests(data.hex(), code.hex())
  }

  private def visit(item: Any): Unit = item match {
    case text: String =>
      data.scalar(text)
      observer.text(text)
    case _ => if (!data.scalar(item)) compound(item)
  }

  private def compound(item: Any): Unit = item match {
    case Item.LookedUp(value) => reference(value, item)
    case Item.Receiver(value) => reference(value, item)
    case Item.Fixed(value)    => reference(value, item)
    case Item.Contents(value) => contents(value)
    case cls: Class[_] =>
      data.tag('c')
      className(cls)
      observer.literal(cls)
    case constant: Enum[_] => singleton(constant.getDeclaringClass, constant.name)
    case value: AnyRef     => reference(value, item)
    case _                 => ()
  }

  private def reference(value: AnyRef, item: Any): Unit = {
    val cls = value.getClass
    val earlier = ordinals.get(value)
    if (earlier != null) {
      data.tag('@')
      data.number(earlier.longValue)
      val needsOrder = !item.isInstanceOf[Item.LookedUp] && unordered.containsKey(value)
      if (needsOrder) {
        unordered.remove(value)
        Containers.of(value).foreach(elements(value, _, item))
      }
    } else {
      observer.identify(value) match {
        case Some(answer) =>
          data.tag('f')
          data.text(answer)
        case None if Classes.isModule(cls) => singleton(cls, "MODULE$")
        case None =>
          ordinals.put(value, ordinals.size)
          if (Lambda.is(cls)) lambda(cls.getInterfaces.toSeq, Lambda.open(value))
          else {
            data.tag('o')
            className(cls)
            if (cls.isArray) array(value, item) else instance(value, item)
          }
      }
    }
  }

  private def singleton(cls: Class[_], field: String): Unit = {
    data.tag('s')
    className(cls)
    data.text(field)
    observer.singleton(cls, field)
  }

  private def className(cls: Class[_]): Unit = {
    if (!classes.contains(cls)) {
      classes(cls) = classes.size
      val isAnonymous = scope.isOpen(cls) && Names.mayBeAnonymous(cls.getName)
      Option.when(isAnonymous)(cls).flatMap(ClassFile.of).filter(_.isAnonymous) match {
        case Some(file) => code.text(file.digest)
        case None       => data.text(cls.getName)
      }
    }
    data.number(classes(cls).toLong)
  }

  private def array(value: AnyRef, item: Any): Unit = {
    val length = java.lang.reflect.Array.getLength(value)
    if (length > 0 && !item.isInstanceOf[Item.Fixed]) changeable(value, isUsers = false)
    if (!data.primitives(value)) push(value.asInstanceOf[Array[AnyRef]].iterator)
  }

  private def lambda(interfaces: Seq[Class[_]], opened: Option[Lambda]): Unit = opened match {
    case None => unknown("holds a lambda that is not serialisable")
    case Some(lambda) =>
      val isOpen = scope.isOpen(lambda.owner)
      val body = if (isOpen) lambda.body else None
      val call = lambda.call
      data.tag('l')
      code.text(lambda.kind)
      code.text(
        body.fold(s"${call.getOpcode} ${call.owner}.${call.name}${call.desc}")(_.body.digest)
      )
      interfaces.foreach(observer.instance)
      observer.lambda(lambda)
      val captured = lambda.captured.iterator.zipWithIndex.map {
        case (value, 0) if isOpen && lambda.owner.isInstance(value) => Item.Receiver(value)
        case (value, at) if Containers.isSetOrMap(value) && body.exists(Lookups.only(_, at)) =>
          Item.LookedUp(value)
        case (bytes: Array[Byte], _) if lambda.owner == classOf[PairRDDFunctions[_, _]] =>
          zeroValue(bytes)
        case (value, _) => value
      }
      stack.push(Frame(captured, isUsers = isOpen))
  }

  private def instance(value: AnyRef, item: Any): Unit = {
    val cls = value.getClass
    if (Containers.isMutable(cls)) changeable(value, stack.top.isUsers)
    if (scope.isOpen(cls)) openInstance(value, item)
    else {
      observer.instance(cls)
      Containers.of(value).fold(closedInstance(value))(elements(value, _, item))
    }
  }

  private def openInstance(value: AnyRef, item: Any): Unit = {
    val cls = value.getClass
    val layout = Layout.of(cls)
    val facts = openClasses.getOrElseUpdate(cls, new OpenClass(cls, scope))
    val isPartial = facts.isSuite || item.isInstanceOf[Item.Receiver] && facts.mayBePartial
    if (isPartial) {
      data.tag('p')
      observer.receiver(cls)
      layout.fields.filter(isOpen).foreach(ifRead(value, _))
    } else {
      observer.instance(cls)
      if (facts.hasVariables) changeable(value, isUsers = true)
      if (facts.inheritsForm) serialForm(value)
      layout.transient.filter(isOpen).foreach(ifRead(value, _))
      val kept = if (facts.inheritsForm) layout.kept.filter(isOpen) else layout.kept
      fields(value, kept ++ driverSide(value, layout), isUsers = true)
    }
  }

  private def closedInstance(value: AnyRef): Unit = value match {
    case Wrapped(array, isFixed) => push(Iterator.single(if (isFixed) Item.Fixed(array) else array))
    case form: SerializedLambda =>
      lambda(Nil, Lambda.open(form, Thread.currentThread.getContextClassLoader))
    case _ if isTuple(value.getClass) => push(value.asInstanceOf[Product].productIterator)
    case _ =>
      Generators.volatility(value) match {
        case Some((does, how)) => observer.doubt(Doubt.Volatile, does, how)
        case None => Leaves.parts(value).fold(closedFields(value))(parts => push(parts.iterator))
      }
  }

  private def closedFields(value: AnyRef): Unit = {
    val cls = value.getClass
    lazy val layout = Layout.of(cls)
    if (Classes.isJdk(cls) || layout.hasJdkState || layout.writesItself) serialForm(value)
    else if (Boundless(cls.getName)) unknown(s"holds a ${cls.getName}")
    else {
      val counted =
        if (Sampler(cls.getName)) layout.kept.filter(_.getType.isPrimitive)
        else layout.kept ++ driverSide(value, layout)
      fields(value, counted, stack.top.isUsers && !layout.isSparks)
    }
  }

  /** A graph or a model keeps its RDDs and Datasets in transient fields. A block can see those. */
  private def driverSide(value: AnyRef, layout: Layout): Vector[JavaField] =
    if (layout.transient.isEmpty || !layout.isAccessible) Vector.empty
    else {
      layout.transientInputs.filterNot(isOpen).filter { field =>
        layout.isSparks || Option(field.get(value)).exists(held => Layout.isSparks(held.getClass))
      }
    }

  private def contents(singleton: AnyRef): Unit = {
    val cls = singleton.getClass
    ordinals.put(singleton, ordinals.size)
    if (new OpenClass(cls, scope).hasVariables || Containers.isMutable(cls))
      changeable(singleton, isUsers = true)
    singleton match {
      case items: mutable.Iterable[_] => push(items.iterator)
      case items: java.util.Map[_, _] =>
        push(Iterator.single(new java.util.LinkedHashMap[Any, Any](items)))
      case items: java.util.Collection[_] => push(items.toArray.iterator)
      case _                              => ()
    }
    fields(singleton, Layout.of(cls).fields.filter(isOpen), isUsers = true)
  }

  private def elements(value: AnyRef, container: Container, item: Any): Unit = {
    val isLookedUp = item.isInstanceOf[Item.LookedUp]
    val isSorted = sorts && (isLookedUp || Containers.hasArbitraryOrder(value, container))
    if (isSorted && isLookedUp) unordered.put(value, ())
    val ordered =
      if (!isSorted) container.elements.iterator
      else
        container.elements.iterator
          .map(e => sortKey(e) -> e)
          .toVector
          .sortBy(_._1)
          .iterator
          .map(_._2)
    val flat =
      if (container.isMap) ordered.flatMap(_.asInstanceOf[Product].productIterator) else ordered
    push(Iterator.single(container.header) ++ flat)
  }

  /** Any order is sound, because the elements are then walked in it. A tie can only cost a miss. */
  private def sortKey(element: Any): String = element match {
    case _: String | _: Number              => element.toString
    case (key @ (_: String | _: Number), _) => key.toString
    case _ =>
      val glance = new Observer {
        private var steps = 0
        override def isSatisfied: Boolean = {
          steps += 1
          steps > SortKeySteps
        }
      }
      val digests = new ValueWalk(scope, HashAlgorithm.Md5, glance, sorts = false).digest(element)
      digests.data + digests.code
  }

  private def fields(value: AnyRef, counted: Vector[JavaField], isUsers: Boolean): Unit =
    if (!Layout.of(value.getClass).isAccessible) unknown(s"holds a ${value.getClass.getName}")
    else stack.push(Frame(counted.iterator.map(_.get(value)), isUsers))

  private def ifRead(value: AnyRef, reflected: JavaField): Unit =
    for (field <- scope.field(reflected.getDeclaringClass, reflected.getName) if !field.isBitmap) {
      observer.ifRead(field, reflected.get(value), ordinals.get(value))
    }

  private def serialForm(value: AnyRef): Unit =
    if (value.isInstanceOf[java.io.Serializable]) push(SerialForm.parts(value).iterator)
    else unknown(s"holds a ${value.getClass.getName}, which is not serialisable")

  private def isOpen(field: JavaField): Boolean = scope.isOpen(field.getDeclaringClass)
  private def push(items: Iterator[Any]): Unit = stack.push(Frame(items, stack.top.isUsers))

  private def changeable(value: AnyRef, isUsers: Boolean): Unit =
    observer.changeable(value, ordinals.get(value), isUsers)

  private def unknown(how: String): Unit =
    observer.doubt(Doubt.Opaque, "has a value that cannot be identified", how)
}

private[code] object ValueWalk {
  val MaxObjects: Int = 5000000
  val MaxBytes: Long = 4L << 30
  val TooLarge: String = "has a value that is too large to identify"

  final case class Digests(data: String, code: String)

  private final case class Frame(items: Iterator[Any], isUsers: Boolean)

  private object Wrapped {
    def unapply(value: AnyRef): Option[(AnyRef, Boolean)] = ScalaLine.wrappedArray(value)
  }

  private val SortKeySteps = 256

  /** These lead to the state of a whole compiler or a whole Spark application. */
  private val Boundless = Glob(
    "scala.reflect.internal.*|scala.reflect.runtime.*|org.apache.spark.SparkEnv",
    "org.apache.spark.SparkContext|org.apache.spark.*.SparkSession"
  )

  /** Spark seeds a sampler's generator anew for each partition, from a seed that it keeps apart. */
  private val Sampler = Glob("org.apache.spark.util.random.*Sampler")

  private val isTuple = Classes.perClass(_.getName.matches("scala\\.(Tuple\\d.*|Some)"))

  /** `aggregateByKey` and `foldByKey` keep their zero as bytes, which hide its class's code. */
  private def zeroValue(bytes: Array[Byte]): Any =
    SparkEnv.get.serializer.newInstance().deserialize[Any](ByteBuffer.wrap(bytes))
}
