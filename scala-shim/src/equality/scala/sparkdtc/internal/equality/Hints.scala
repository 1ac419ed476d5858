package sparkdtc.internal.equality

import scala.concurrent.duration.DurationInt

import org.apache.spark.sql.types.StructType

import sparkdtc.{ColumnRule, EqualityOptions}

/** Looks for one option that would make a comparison pass, by trying it. */
private object Hints {

  def forSchemas(
      actual: StructType,
      expected: StructType,
      paths: Paths,
      options: EqualityOptions
  ): Option[String] = {
    val (ours, theirs) = (actual.fieldNames.toSeq, expected.fieldNames.toSeq)
    val extra = (ours.diff(theirs) ++ theirs.diff(ours)).filter(paths.selection.keeps)
    val without = paths.selection.copy(ignored = paths.selection.ignored ++ extra.map(List(_)))
    def fits(changed: EqualityOptions, selection: Selection = paths.selection) = {
      val (shape, differences) = Shape.align(actual, expected, selection, changed)
      differences.isEmpty && shape.members.nonEmpty
    }
    val isFree = !options.ignoreColumnOrder && !options.ignoreColumnNames
    Seq(
      "ignoreColumnOrder=true" -> (isFree && fits(options.copy(ignoreColumnOrder = true))),
      "types=widen" -> fits(options.copy(types = "widen")),
      "checkNullability=false" -> fits(options.copy(checkNullability = false)),
      "checkMetadata=false" -> fits(options.copy(checkMetadata = false)),
      "ignoreColumnNames=true" -> (isFree && fits(options.copy(ignoreColumnNames = true))),
      ignoring(options, extra) -> fits(options, without)
    ).collectFirst { case (hint, true) => hint }
  }

  /** The rows that did match still would, so it is enough to try the mismatches. */
  def forRows(findings: Seq[Finding], criteria: Criteria): Option[String] = {
    val options = criteria.options
    val (actual, expected) = (findings.flatMap(_.actual), findings.flatMap(_.expected))

    def passes(changed: EqualityOptions, edit: Entry => Entry = identity): Boolean =
      try {
        val judge = new Judge(criteria.copy(options = changed))
        judge.compare(actual.map(edit), expected.map(edit), new Findings(0)).isEmpty
      } catch { case _: WrongUsage => false }

    /** The first of ever looser options that passes. */
    def least(steps: Seq[EqualityOptions]): Option[String] =
      steps.lastOption.filter(passes(_)).flatMap(_ => steps.find(passes(_))).map { changed =>
        Options.describe(changed).diff(Options.describe(options)).mkString
      }
    def typed(name: String, rules: ColumnRule*) =
      if (options.perType.keys.exists(Options.typeName(_).startsWith(name))) Nil
      else rules.map(rule => options.copy(perType = options.perType + (name -> rule)))

    val gaps = Seq(1e-12, 1e-9, 1e-6, 1e-3, 0.01, 0.1)
    val ladders = Seq(
      Seq(options.copy(types = "widen")),
      Seq(options.copy(unorderedArrays = true)),
      gaps.filter(_ > options.absTol).map(gap => options.copy(absTol = gap)),
      gaps.take(4).filter(_ > options.relTol).map(gap => options.copy(relTol = gap)),
      Seq(1.milli, 1.second).filter(_ > options.timeTol).map(gap => options.copy(timeTol = gap)),
      typed("decimal", gaps.map(gap => ColumnRule(absTol = gap)): _*),
      typed("string", ColumnRule(trim = true), ColumnRule(foldWhitespace = true)),
      typed("string", ColumnRule(ignoreCase = true))
    )
    def blank(name: String)(entry: Entry) = {
      val cells = entry.row.values.zip(entry.row.names)
      entry.copy(row =
        entry.row.copy(values = cells.map(c => if (c._2 == name) Value.Null else c._1))
      )
    }
    def ignorable = {
      val names = actual.head.row.names.distinct
      val free = names.filterNot(name => criteria.paths.keys.exists(_.head == name))
      free.filter(_ => free.size > 1).find(name => passes(options, blank(name)))
    }

    if (actual.map(_.count).sum != expected.map(_.count).sum) None
    else if (options.ordered && passes(options.copy(ordered = false), _.copy(position = -1)))
      Some("ordered=false")
    else if (!options.nanEqual && passes(options.copy(nanEqual = true))) Some("nanEqual=true")
    else
      ladders.iterator
        .map(least)
        .collectFirst { case Some(hint) => hint }
        .orElse(ignorable.map(name => ignoring(options, Seq(name))))
  }

  private def ignoring(options: EqualityOptions, names: Seq[String]): String =
    (options.ignoreColumns ++ names).mkString("ignoreColumns=[", ", ", "]")
}
