package sparkdtc.internal.equality

import sparkdtc.internal.equality.Value._

/** What a schema would do for the rows of an RDD, done value by value. */
private object Schemaless {

  /** A bare value is a row of one column, as in a Dataset. */
  def row(value: Value): Struct = value match {
    case struct: Struct => struct
    case bare           => Struct(Vector(bare), Vector("value"))
  }

  /** Gives tuples, or with `always` every struct, the field names that `model` has in their place. */
  def namedLike(value: Value, model: Value, always: Boolean): Value = (value, model) match {
    case (struct: Struct, like: Struct) if struct.values.size == like.values.size =>
      val values = struct.values.zip(like.values).map { case (v, m) => namedLike(v, m, always) }
      val isTuple = struct.label.isEmpty && struct.names == positional(values.size)
      (if (always || isTuple) like else struct).copy(values = values)
    case (Items(values), Items(like)) if like.nonEmpty =>
      Items(values.map(namedLike(_, like.head, always)))
    case _ => value
  }

  def select(value: Value, selection: Selection, sortFields: Boolean): Value = value match {
    case Struct(values, names, label) =>
      for (path <- selection.only if !names.contains(path.head))
        Usage.fail(s"onlyColumns names ${Paths.show(path)}, which ${Printer.show(value)} lacks.")
      val kept = names.indices.filter(index => selection.keeps(names(index)))
      val indices = if (sortFields) kept.sortBy(names)(Utf8.order) else kept
      val selected = indices.map(i => select(values(i), selection.within(names(i)), sortFields))
      Struct(selected, indices.map(names), label)
    case Items(values) => Items(values.map(select(_, selection, sortFields)))
    case Entries(pairs) =>
      entries(pairs.map { case (k, v) =>
        (select(k, Selection.All, sortFields), select(v, selection, sortFields))
      })
    case Tagged(Tagged.Set, items) => Tagged(Tagged.Set, select(items, selection, sortFields))
    case Tagged(Tagged.Unreadable, name) =>
      Usage.fail(
        s"The content of a ${Printer.show(name)} cannot be read. Map it to plain values, or ignore " +
          "its column."
      )
    case _ => value
  }
}
