package sparkdtc.internal.format

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String
import org.objenesis.strategy.StdInstantiatorStrategy

import sparkdtc.internal.Json

/** The class of the objects at one place in an RDD's elements, learnt from the first that is not
  * null. It turns them into Spark's internal values and back, and refuses any other class.
  */
private[format] final class Shape(depth: Int) {
  import Shape._

  private var form: Form = Unknown
  private var isFixed = false
  private var hasNull = false

  def dataType: DataType = form.dataType
  def isRecord: Boolean = form.isInstanceOf[Record]
  def isKnown: Boolean = (form ne Unknown) && form.members.forall(_.isKnown)

  /** Ends the learning: the file's columns are about to be written. */
  def fix(): Unit = {
    isFixed = true
    form.members.foreach(_.fix())
  }

  def store(value: Any): Any = {
    if (value == null) hasNull = true
    else if (form eq Unknown) {
      if (isFixed) throw new Unstorable("a column whose type shows only after thousands of nulls")
      form = formOf(value.getClass, depth)
    }
    if (hasNull && form.isInstanceOf[Optional]) throw new Unstorable("both null and None")
    if (value == null) null
    else if (form.accepts(value)) form.store(value)
    else throw new Unstorable(s"both ${form.cls.getName} and ${value.getClass.getName} in a column")
  }

  def restore(value: Any): Any =
    if (value == null && !form.isInstanceOf[Optional]) null else form.restore(value)

  def toJson: JsonNode = Json.obj(
    "class" -> Option.when(form ne Unknown)(form.cls.getName),
    "members" -> Option.when(form.members.nonEmpty)(form.members.map(_.toJson))
  )

  private def load(json: JsonNode, loader: ClassLoader): Unit =
    Json.text(json, "class").foreach { name =>
      form = formOf(Class.forName(name, false, loader), depth)
      val members = Json.items(json.path("members"))
      require(members.size == form.members.size, s"the fields of $name have changed")
      form.members.zip(members).foreach { case (shape, member) => shape.load(member, loader) }
    }
}

private[format] object Shape {
  private val MaxDepth = 32
  private val TupleName = "scala\\.Tuple[0-9]+(?:\\$mc[A-Z]+\\$sp)?".r

  def fromJson(json: JsonNode, loader: ClassLoader): Shape = {
    val shape = new Shape(depth = 0)
    shape.load(json, loader)
    shape
  }

  /** A value of a row that a `TableFormat` has read. */
  def at(row: Any, ordinal: Int): Any = row.asInstanceOf[GenericInternalRow].values(ordinal)

  private sealed abstract class Form(val cls: Class[_], val members: Vector[Shape]) {
    def dataType: DataType
    def store(value: Any): Any
    def restore(value: Any): Any
    def accepts(value: Any): Boolean = value.getClass == cls
  }

  private final class Scalar[A, B](cls: Class[_], val dataType: DataType)(to: A => B, from: B => A)
      extends Form(cls, Vector.empty) {
    def store(value: Any): Any = to(value.asInstanceOf[A])
    def restore(value: Any): Any = from(value.asInstanceOf[B])
  }

  private def same(cls: Class[_], dataType: DataType): Form =
    new Scalar[Any, Any](cls, dataType)(identity, identity)

  private val Unknown = same(classOf[Null], NullType)

  private val scalars = Seq(
    same(classOf[java.lang.Boolean], BooleanType),
    same(classOf[java.lang.Byte], ByteType),
    same(classOf[java.lang.Short], ShortType),
    same(classOf[java.lang.Integer], IntegerType),
    same(classOf[java.lang.Long], LongType),
    same(classOf[java.lang.Float], FloatType),
    same(classOf[java.lang.Double], DoubleType),
    new Scalar[Char, Int](classOf[Character], IntegerType)(_.toInt, _.toChar),
    new Scalar[String, UTF8String](classOf[String], StringType)(utf8, _.toString),
    new Scalar[Array[Byte], Array[Byte]](classOf[Array[Byte]], BinaryType)(_.clone(), identity)
  )

  private def utf8(text: String): UTF8String =
    if (text.codePoints().anyMatch(point => point >= 0xd800 && point <= 0xdfff))
      throw new Unstorable("a string with a lone surrogate, which has no UTF-8 form")
    else UTF8String.fromString(text)

  private final class Optional(inner: Shape) extends Form(classOf[Option[_]], Vector(inner)) {
    def dataType: DataType = inner.dataType
    override def accepts(value: Any): Boolean = cls.isInstance(value)
    def restore(value: Any): Any = Option(value).map(inner.restore)

    def store(value: Any): Any = value.asInstanceOf[Option[Any]].map(inner.store) match {
      case Some(null) => throw new Unstorable("Some(null) or Some(None)")
      case stored     => stored.orNull
    }
  }

  private final class Record(cls: Class[_], names: Seq[String], depth: Int)(
      member: (Any, Int) => Any,
      make: Vector[Any] => Any
  ) extends Form(cls, Vector.fill(names.size)(new Shape(depth + 1))) {

    def dataType: DataType =
      StructType(names.zip(members).map { case (name, shape) => StructField(name, shape.dataType) })

    def store(value: Any): InternalRow = new GenericInternalRow(
      Array.tabulate[Any](members.size)(index => members(index).store(member(value, index)))
    )

    def restore(row: Any): Any =
      make(Vector.tabulate(members.size)(index => members(index).restore(at(row, index))))
  }

  private def formOf(cls: Class[_], depth: Int): Form = scalars.find(_.cls == cls).getOrElse {
    Classes.refusal(cls).foreach(what => throw new Unstorable(what))
    if (depth >= MaxDepth) throw new Unstorable(s"a row nested more than $MaxDepth objects deep")
    else if (classOf[Option[_]].isAssignableFrom(cls)) new Optional(new Shape(depth + 1))
    else if (TupleName.matches(cls.getName)) tuple(cls, depth)
    else if (isPlainCaseClass(cls)) caseClass(cls, depth)
    else
      throw new Unstorable(
        s"a ${cls.getTypeName}: it takes primitives, strings and byte arrays, and options, " +
          "tuples and case classes of those"
      )
  }

  /** A specialised tuple has each field twice, so its accessors and constructor are used. */
  private def tuple(cls: Class[_], depth: Int): Form = {
    val constructor = cls.getConstructors.head
    new Record(cls, (1 to constructor.getParameterCount).map(position => s"_$position"), depth)(
      _.asInstanceOf[Product].productElement(_),
      values => constructor.newInstance(values.asInstanceOf[Vector[AnyRef]]: _*)
    )
  }

  /** Goes by fields and runs no constructor, so that a `val` in the body is kept too. */
  private def caseClass(cls: Class[_], depth: Int): Form = {
    val fields = Classes.fields(cls)
    val instantiator = new StdInstantiatorStrategy().newInstantiatorOf(cls)
    new Record(cls, fields.map(_.getName), depth)(
      (value, index) => fields(index).get(value),
      values => {
        val instance: Any = instantiator.newInstance()
        fields.indices.foreach(index => fields(index).set(instance, values(index)))
        instance
      }
    )
  }

  private def isPlainCaseClass(cls: Class[_]): Boolean =
    classOf[Product].isAssignableFrom(cls) && Classes.singleton(cls).isEmpty &&
      !Classes.writesItself(cls) && Classes.readResolve(cls).isEmpty
}
