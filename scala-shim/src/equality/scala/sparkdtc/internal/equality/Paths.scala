package sparkdtc.internal.equality

import org.apache.spark.sql.types.{DataType, StructType}

import sparkdtc.{ColumnRule, EqualityOptions}
import sparkdtc.internal.equality.Value._

/** The fields that `ignoreColumns` and `onlyColumns` leave, as seen from one struct. */
private final case class Selection(ignored: Seq[List[String]], only: Seq[List[String]]) {
  def keeps(name: String): Boolean =
    !ignored.contains(List(name)) && (only.isEmpty || only.exists(_.head == name))

  def within(name: String): Selection = {
    def below(paths: Seq[List[String]]) = paths.collect { case `name` :: rest => rest }
    Selection(below(ignored), if (below(only).contains(Nil)) Nil else below(only))
  }
}

private object Selection {
  val All: Selection = Selection(Nil, Nil)
}

/** The columns that the options name. Each is known to exist. */
private final case class Paths(
    selection: Selection,
    keys: Seq[List[String]],
    rules: Map[List[String], ColumnRule],
    unordered: Set[List[String]]
)

private object Paths {
  private val Segment = "`((?:[^`]|``)*)`|([^.`]+)".r

  def inSchemas(schemas: Seq[StructType], options: EqualityOptions): Paths = {
    def types(path: List[String]): Seq[DataType] = schemas.flatMap(Types.at(_, path))
    val paths = resolve(options, schemas.head.fieldNames.toSeq, types(_).nonEmpty)
    for ((path, rule) <- paths.rules)
      Options.checkApplies(rule, show(path), types(path).flatMap(Types.within))
    for (path <- paths.unordered if !types(path).flatMap(Types.within).contains("array"))
      Usage.fail(s"${show(path)} holds no array, so it cannot be an unordered one.")
    paths
  }

  /** An RDD has no schema, so its first row stands for it. */
  def inRows(samples: Seq[Value], options: EqualityOptions): Paths = {
    val names = samples.collectFirst { case row: Struct => row.names }.getOrElse(Nil)
    resolve(options, names, path => samples.isEmpty || samples.exists(mayHold(_, path)))
  }

  def show(path: List[String]): String = path.map(Printer.name).mkString(".")

  /** A dotted name is a path if there is one, and otherwise the name of a column. */
  def find(option: String, text: String, columns: Seq[String])(
      exists: List[String] => Boolean
  ): List[String] = {
    val nested = Segment.findAllMatchIn(text).toList.map { found =>
      Option(found.group(1)).fold(found.group(2).stripSuffix("[]"))(_.replace("``", "`"))
    }
    Seq(nested, List(text)).find(path => path.nonEmpty && exists(path)).getOrElse {
      val known = columns.map(Printer.name).mkString(", ")
      Usage.fail(s"""$option names "$text", which is not a column. The columns are: $known.""")
    }
  }

  private def resolve(
      options: EqualityOptions,
      columns: Seq[String],
      exists: List[String] => Boolean
  ) = {
    def all(option: String, texts: Seq[String]) = texts.map(find(option, _, columns)(exists)).toList
    Paths(
      Selection(
        all("ignoreColumns", options.ignoreColumns),
        all("onlyColumns", options.onlyColumns)
      ),
      all("keys", options.keys),
      options.perColumn.map { case (text, rule) => (all("perColumn", Seq(text)).head, rule) },
      all("unorderedArraysIn", options.unorderedArraysIn).toSet
    )
  }

  private def mayHold(value: Value, path: List[String]): Boolean = (value, path) match {
    case (_, Nil) | (Null, _) => true
    case (Struct(values, names, _), name :: rest) =>
      names.indices.exists(i => names(i) == name && mayHold(values(i), rest))
    case (Items(values), _)  => values.isEmpty || values.exists(mayHold(_, path))
    case (Entries(pairs), _) => pairs.isEmpty || pairs.exists(pair => mayHold(pair._2, path))
    case _                   => false
  }
}
