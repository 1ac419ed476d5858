package sparkdtc.internal.equality

import java.util.Locale

import scala.concurrent.duration.FiniteDuration

import sparkdtc.{ColumnRule, EqualityOptions}

private object Options {
  private val SizedDecimal = "decimal\\(\\d+,\\d+\\)"

  def typeName(text: String): String = Types.synonym(text.toLowerCase(Locale.ROOT).replace(" ", ""))

  def check(options: EqualityOptions): Unit = {
    import options._
    def need(holds: Boolean, message: => String): Unit = if (!holds) Usage.fail(message)
    for (rule <- Seq(ColumnRule(absTol, relTol, timeTol)) ++ perColumn.values ++ perType.values) {
      need(
        Seq(rule.absTol, rule.relTol).forall(t =>
          t >= 0 && !t.isInfinite
        ) && rule.timeTol.length >= 0,
        "A tolerance must be finite and not negative."
      )
      need(
        rule.compare.isEmpty || rule == ColumnRule(compare = rule.compare),
        "A custom comparison decides alone. Take the other settings out of its rule."
      )
    }
    for ((name, rule) <- perType) {
      val family = typeName(name).replaceAll(SizedDecimal, "decimal")
      need(
        Types.Families.contains(family),
        s"""perType names "$name". Use one of: ${Types.Families.mkString(", ")}."""
      )
      checkApplies(rule, name, Seq(family))
    }
    need(Set("strict", "widen")(types), s"""types is "$types". Use "strict" or "widen".""")
    need(
      Set("auto", "always", "never")(colour),
      s"""colour is "$colour". Use "auto", "always" or "never"."""
    )
    need(
      maxRows >= 0 && truncate >= 0 && driverRows >= 0,
      "maxRows, truncate and driverRows cannot be negative."
    )
    need(
      !(ignoreColumnOrder && ignoreColumnNames),
      "ignoreColumnOrder matches by name and ignoreColumnNames by position. Choose one."
    )
  }

  def checkApplies(rule: ColumnRule, name: String, families: Seq[String]): Unit = {
    def need(isSet: Boolean, wanted: Seq[String], what: String): Unit =
      if (isSet && !families.exists(("variant" +: wanted).contains))
        Usage.fail(s"The rule for $name is about $what, and it holds none.")
    need(rule.absTol > 0 || rule.relTol > 0, Types.Numbers, "numbers")
    need(rule.timeTol.length > 0, Types.Timestamps, "timestamps")
    need(rule.trim || rule.foldWhitespace || rule.ignoreCase, Seq("string"), "strings")
  }

  /** The options that bear on the verdict and are not at their default. */
  def describe(options: EqualityOptions): Seq[String] = {
    import options._
    def list(name: String, texts: Seq[String]) =
      when(texts.nonEmpty, texts.mkString(s"$name=[", ", ", "]"))
    def rules(name: String, all: Map[String, ColumnRule]) = {
      val texts = all.toSeq.sortBy(_._1).map { case (key, rule) => s"$key: ${describeRule(rule)}" }
      when(all.nonEmpty, texts.mkString(s"$name={", ", ", "}"))
    }
    flag("ordered", ordered) ++ list("keys", keys) ++ tolerances(absTol, relTol, timeTol) ++
      rules("perColumn", perColumn) ++ rules("perType", perType) ++
      list("ignoreColumns", ignoreColumns) ++ list("onlyColumns", onlyColumns) ++
      flag("ignoreColumnOrder", ignoreColumnOrder) ++ flag(
        "ignoreColumnNames",
        ignoreColumnNames
      ) ++
      flag("checkNullability", checkNullability) ++ flag("checkMetadata", checkMetadata) ++
      when(types != "strict", s"types=$types") ++ flag("unorderedArrays", unorderedArrays) ++
      list("unorderedArraysIn", unorderedArraysIn) ++ when(!nanEqual, "nanEqual=false")
  }

  private def describeRule(rule: ColumnRule): String = {
    val parts = tolerances(rule.absTol, rule.relTol, rule.timeTol) ++ flag("trim", rule.trim) ++
      flag("foldWhitespace", rule.foldWhitespace) ++ flag("ignoreCase", rule.ignoreCase) ++
      when(rule.compare.nonEmpty, "compare")
    if (parts.isEmpty) "exact" else parts.mkString(" ")
  }

  private def tolerances(absolute: Double, relative: Double, time: FiniteDuration) =
    when(absolute > 0, s"absTol=${Printer.floating(absolute)}") ++
      when(relative > 0, s"relTol=${Printer.floating(relative)}") ++
      when(time.length > 0, s"timeTol=${Printer.seconds(BigInt(time.toNanos))}s")

  private def flag(name: String, isOn: Boolean) = when(isOn, s"$name=true")

  private def when(holds: Boolean, text: => String): Seq[String] = if (holds) Seq(text) else Nil
}
