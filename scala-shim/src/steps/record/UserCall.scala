package org.apache.spark.sql.dtc.steps

/** One call of a transformation in the user's code, in either language.
  *
  * @param passed
  *   which of `subset`, `how`, `thresh` and `on` were not left to their defaults
  * @param names
  *   the columns that `drop` or `fillna` was given as text
  * @param arguments
  *   how many arguments there were
  */
private final case class UserCall(
    operation: String,
    file: String,
    line: Int,
    passed: Set[String] = Set.empty,
    names: Seq[String] = Nil,
    arguments: Int = 0
) {

  /** The same for all aliases of an operation. */
  def kind: String = UserCall.Kinds.getOrElse(operation, operation)
}

private object UserCall {
  private val Kinds: Map[String, String] = Seq(
    "filter" -> "where",
    "dropDuplicates" -> "drop_duplicates",
    "join" -> "crossJoin joinWith leftOuterJoin rightOuterJoin fullOuterJoin",
    "withColumn" -> "withColumns",
    "sort" -> "orderBy sortWithinPartitions sortBy sortByKey",
    "select" -> "selectExpr",
    "aggregate" -> ("agg count sum avg mean min max reduceByKey groupByKey groupBy " +
      "aggregateByKey combineByKey foldByKey cogroup"),
    "union" -> "unionAll unionByName"
  ).flatMap { case (kind, aliases) => aliases.split(' ').map(_ -> kind) }.toMap
}
