package org.apache.spark.sql.dtc.steps

import java.util.Locale

import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.unsafe.types.UTF8String

/** The hints that need no rows, so that even a step that was not counted has them. */
private object CallHints {
  def of(change: Change, privacy: Privacy): Seq[Hint] = defaults(change) ++ (change.kind match {
    case "drop"                                            => dropped(change, privacy)
    case "union" if change.call.operation != "unionByName" => misaligned(change, privacy)
    case _                                                 => Nil
  })

  private def defaults(change: Change): Seq[Hint] = {
    val columns = s"all ${change.before.head.output.size} columns"
    val passed = change.call.passed
    val meanings = change.kind match {
      case "dropDuplicates" =>
        Seq("subset" -> s"rows are duplicates only if $columns are equal, as with distinct")
      case "dropna" =>
        Seq("subset" -> s"$columns are checked") ++
          Seq("how" -> "it is \"any\": one null drops a row").filterNot(_ => passed("thresh"))
      case "fillna" => Seq("subset" -> "every column of the value's type is filled, and no other")
      case "join" if change.call.operation == "crossJoin" => Nil
      case "join" if !passed("on") => Seq("on" -> "every row is paired with every other")
      case "join" => Seq("how" -> "it is an inner join: rows without a partner are dropped")
      case _      => Nil
    }
    meanings.collect {
      case (name, meaning) if !passed(name) =>
        Hint.info(s"default-$name", s"`$name` was not given, so $meaning.")
    }
  }

  private def dropped(change: Change, privacy: Privacy): Seq[Hint] = {
    val gone = change.dropped.map(one => lower(one.name))
    val missed =
      change.call.names.distinct.filterNot(name => gone.contains(lower(name))).map { name =>
        val near = change.after.output
          .map(privacy.name)
          .map(other => other -> distance(name, other))
          .filter(_._2 <= math.max(2, name.length / 4))
          .sortBy(_._2)
        s"""There is no column "$name", so it was not dropped.""" +
          near.headOption.fold("")(best => s""" Did you mean "${best._1}"?""")
      }
    // A Column has no name to look for, so those are only counted.
    val byName = change.call.names.map(lower)
    val isShort = gone.count(!byName.contains(_)) < change.call.arguments - byName.size
    val short =
      s"It was given ${Amount(change.call.arguments.toLong).of("column")} and dropped ${gone.size}."
    (missed ++ Seq(short).filter(_ => isShort)).map(Hint.warning("not-dropped", _))
  }

  private def misaligned(change: Change, privacy: Privacy): Seq[Hint] = {
    def names(plan: LogicalPlan): Seq[String] = plan.output.map(privacy.name)
    val (left, right) = (names(change.before.head), names(change.before.last))
    val pairs = left.zip(right).filter(pair => lower(pair._1) != lower(pair._2))
    val advice =
      if (left.map(lower).sorted == right.map(lower).sorted) "Use unionByName."
      else "Rename them if that is meant."
    val shown =
      pairs.take(3).map(pair => s""""${pair._2}" goes under "${pair._1}"""").mkString(", ")
    Seq(Hint.warning("union-names", s"union pairs columns by position: $shown. $advice"))
      .filter(_ => pairs.nonEmpty)
  }

  private def lower(name: String): String = name.toLowerCase(Locale.ROOT)

  private def distance(a: String, b: String): Int =
    UTF8String.fromString(lower(a)).levenshteinDistance(UTF8String.fromString(lower(b)))
}
