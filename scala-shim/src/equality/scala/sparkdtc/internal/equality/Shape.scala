package sparkdtc.internal.equality

import org.apache.spark.sql.types._

import sparkdtc.EqualityOptions
import sparkdtc.RowDiff.Cell

private sealed trait Side extends Product with Serializable

private object Side {
  case object Actual extends Side
  case object Expected extends Side
}

/** The part of two matching types that is compared. An array has one member, and a map two. */
private final case class Shape(actual: DataType, expected: DataType, members: IndexedSeq[Member]) {
  val names: IndexedSeq[String] = members.map(_.name)

  def typeOf(side: Side): DataType = if (side == Side.Actual) actual else expected

  def allNames: IndexedSeq[IndexedSeq[String]] =
    (if (actual.isInstanceOf[StructType]) Vector(names) else Vector.empty) ++
      members.flatMap(_.shape.allNames)

  /** The actual type without what is ignored, and with user-defined types as they are stored. */
  def kept: DataType = actual match {
    case StructType(fields) =>
      StructType(members.map(member => fields(member.actual).copy(dataType = member.shape.kept)))
    case array: ArrayType => array.copy(elementType = members(0).shape.kept)
    case map: MapType =>
      map.copy(keyType = members(0).shape.kept, valueType = members(1).shape.kept)
    case leaf => leaf
  }
}

/** A compared field, with its index on each side. */
private final case class Member(name: String, actual: Int, expected: Int, shape: Shape) {
  def indexOf(side: Side): Int = if (side == Side.Actual) actual else expected
}

private object Shape {

  /** The whole of one type. */
  def of(dataType: DataType): Shape = align(dataType, dataType, Selection.All, EqualityOptions())._1

  /** The shape holds only if there are no differences. */
  def align(
      actual: DataType,
      expected: DataType,
      selection: Selection,
      options: EqualityOptions
  ): (Shape, Seq[Cell]) = {
    val alignment = new Alignment(options)
    (alignment.types(actual, expected, selection, ""), alignment.differences.result())
  }
}

private final class Alignment(options: EqualityOptions) {
  val differences: scala.collection.mutable.Builder[Cell, Vector[Cell]] = Vector.newBuilder[Cell]

  def types(actual: DataType, expected: DataType, selection: Selection, at: String): Shape = {
    def part(a: DataType, e: DataType, within: Selection, step: String) =
      Member("", 0, 0, types(a, e, within, at + step))
    (actual, expected) match {
      case (a: StructType, e: StructType) => Shape(a, e, fields(a, e, selection, at))
      case (a: ArrayType, e: ArrayType) =>
        nullability(s"$at[]", a.containsNull, e.containsNull)
        Shape(a, e, Vector(part(a.elementType, e.elementType, selection, "[]")))
      case (a: MapType, e: MapType) =>
        val key = part(a.keyType, e.keyType, Selection.All, "[key]")
        nullability(s"$at[value]", a.valueContainsNull, e.valueContainsNull)
        Shape(a, e, Vector(key, part(a.valueType, e.valueType, selection, "[value]")))
      case (a: UserDefinedType[_], e: UserDefinedType[_]) if a.getClass == e.getClass =>
        types(a.sqlType, e.sqlType, selection, at)
      case _ =>
        val isWidened = options.types == "widen" &&
          actual.isInstanceOf[NumericType] && expected.isInstanceOf[NumericType]
        if (!isWidened) note(at, Types.describe(actual), Types.describe(expected))
        Shape(actual, expected, Vector.empty)
    }
  }

  private def fields(actual: StructType, expected: StructType, selection: Selection, at: String) = {
    def kept(struct: StructType) = struct.indices.filter(i => selection.keeps(struct(i).name))
    def pathOf(field: StructField) = (if (at.isEmpty) "" else s"$at.") + Printer.name(field.name)
    val ours = kept(actual)
    // Where names do not count, a column that only actual names is left out by its position.
    val theirs = Some(kept(expected))
      .filterNot(options.ignoreColumnNames && _.size != ours.size && actual.size == expected.size)
      .getOrElse(ours)
    val pairs =
      if (options.ignoreColumnNames) ours.zip(theirs)
      else {
        val namesakes = theirs.groupBy(expected(_).name).map { case (n, is) => (n, is.iterator) }
        ours.flatMap(i => namesakes.get(actual(i).name).filter(_.hasNext).map(j => (i, j.next())))
      }
    val members = pairs.zip(pairs.map(_._2).sorted).map { case ((i, j), inOrder) =>
      val (a, e, path) = (actual(i), expected(j), pathOf(actual(i)))
      if (j != inOrder && !options.ignoreColumnOrder) {
        def place(field: StructField, index: Int) =
          s"${Types.describe(field.dataType)} at position ${index + 1}"
        differences += Cell(path, place(a, i), place(e, j))
      }
      nullability(path, a.nullable, e.nullable)
      if (options.checkMetadata) note(path, metadata(a), metadata(e))
      Member(a.name, i, j, types(a.dataType, e.dataType, selection.within(a.name), path))
    }
    for (field <- ours.diff(pairs.map(_._1)).map(actual(_)))
      note(pathOf(field), Types.describe(field.dataType), "absent")
    for (field <- theirs.diff(pairs.map(_._2)).map(expected(_)))
      note(pathOf(field), "absent", Types.describe(field.dataType))
    members
  }

  private def metadata(field: StructField) = s"metadata ${Types.canonical(field.metadata.json)}"

  private def nullability(at: String, actual: Boolean, expected: Boolean): Unit = {
    def word(isNullable: Boolean) = if (isNullable) "nullable" else "not null"
    if (options.checkNullability) note(at, word(actual), word(expected))
  }

  private def note(at: String, actual: String, expected: String): Unit =
    if (actual != expected) {
      differences += Cell(at, actual, expected)
      ()
    }
}
