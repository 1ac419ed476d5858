package org.apache.spark.sql.dtc.steps

import java.util.Locale

import com.fasterxml.jackson.databind.JsonNode
import com.fasterxml.jackson.databind.node.{NullNode, ObjectNode}

import sparkdtc.internal.Json

/** What is known of one call; see `harness/protocol/steps.ts`.
  *
  * @param basis
  *   `exact`, `sampled`, `rerun`, `restored` or `unmeasured`
  * @param facts
  *   further fields of its JSON
  */
private final case class Step(
    kind: String,
    basis: String,
    note: Option[String] = None,
    detail: Option[String] = None,
    rowsIn: Option[Amount] = None,
    rowsOut: Option[Amount] = None,
    hints: Seq[Hint] = Nil,
    facts: Seq[(String, Any)] = Nil
) {
  def toJson(id: Long, from: Seq[Long], call: UserCall, ms: Long): ObjectNode = {
    val change =
      for (in <- rowsIn if in.value > 0; out <- rowsOut)
        yield Step.rounded(out.value.toDouble / in.value - 1)
    Json.obj(
      Seq[(String, Any)](
        "id" -> id,
        "from" -> from,
        "operation" -> call.operation,
        "kind" -> kind,
        "file" -> call.file,
        "line" -> call.line,
        "detail" -> detail,
        "basis" -> basis,
        "note" -> note,
        "rowsIn" -> Step.orNull(rowsIn.map(_.value)),
        "rowsOut" -> Step.orNull(rowsOut.map(_.value)),
        "rowsInInterval" -> rowsIn.flatMap(_.interval),
        "rowsOutInterval" -> rowsOut.flatMap(_.interval),
        "change" -> change,
        "hints" -> hints.sortBy(_.level != "warning").map { hint =>
          Json.obj("code" -> hint.code, "level" -> hint.level, "message" -> hint.message)
        },
        "measuringMs" -> ms
      ) ++ facts: _*
    )
  }

  /** For the ordinary logger, each line with its level. */
  def lines(call: UserCall, level: String): Seq[(String, String)] = {
    val place = s"${call.file}:${call.line} ${call.operation}"
    val counts = Seq(rowsIn, rowsOut).map(_.fold("?") { rows =>
      rows.text + rows.range.fold("") { case (low, high) => s" ($low to $high)" }
    })
    val summary = s"$place: ${counts.mkString(" -> ")} rows, $basis${note.fold("")(". " + _)}"
    (("info" -> summary) +: hints.map(hint => hint.level -> s"$place: ${hint.message}"))
      .filter(line => level != "warning" || line._1 == "warning")
  }
}

private object Step {
  def orNull(value: Option[Any]): Any = value.getOrElse(NullNode.instance: JsonNode)

  def inputs(counts: Seq[Option[Amount]]): Option[Seq[ObjectNode]] =
    Some(counts)
      .filter(_.size > 1)
      .map(_.map { rows =>
        Json.obj("rows" -> orNull(rows.map(_.value)), "interval" -> rows.flatMap(_.interval))
      })

  def rounded(share: Double): Double = math.round(share * 1e6) / 1e6

  def percent(share: Double): String =
    if (share > 0 && share < 0.001) "under 0.1%"
    else if (share < 1 && share > 0.999) "over 99.9%"
    else String.format(Locale.ROOT, "%.1f%%", Double.box(share * 100))

  def restored(call: UserCall, checkpoint: String, rows: Option[Long]): Step = Step(
    call.kind,
    "restored",
    Some(s"Checkpoint $checkpoint was restored, so this step did not run."),
    rowsOut = rows.map(Amount(_))
  )
}
