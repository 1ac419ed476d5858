package org.apache.spark.sql.dtc.steps

import java.util.IdentityHashMap

import org.apache.spark.{InterruptibleIterator, TaskContext}
import org.apache.spark.rdd.RDD

import sparkdtc.internal.Json

/** Measures calls on RDDs. Their functions are opaque, so no sample can be carried through them,
  * and they are counted in full or not at all.
  *
  * A Python RDD comes already summed up by Python: one JSON text for each partition.
  */
private final class RddSteps(kit: Kit, isPython: Boolean) {
  import RddSteps._

  private val options = kit.pass.options
  private val counted = new IdentityHashMap[RDD[_], Either[Throwable, Seq[Part]]]

  /** An element has no columns to mask. */
  private val shownRows = if (options.isPrivate) 0 else Profile.ShownRows

  def measure(call: UserCall, before: Seq[RDD[_]], after: RDD[_], calledAtMs: Long): Step = {
    val (inputs, output) = (before.map(partsOf(_, calledAtMs)), partsOf(after, calledAtMs))
    val counts = inputs.map(_.toOption.map(total))
    val rowsIn =
      if (call.kind == "union") counts.reduce((a, b) => for (x <- a; y <- b) yield x + y)
      else counts.head
    val varies = output.toOption.flatMap(_ => kit.hazards.varies(after))
    val tables = Seq("Before" -> inputs.head, "After" -> output).flatMap { case (title, parts) =>
      parts.toOption.map(_.flatMap(_.head).take(shownRows)).filter(_.nonEmpty).map { rows =>
        Json.obj("title" -> title, "columns" -> Seq("element"), "rows" -> rows.map(Seq(_)))
      }
    }
    Step(
      call.kind,
      if (output.isLeft) "unmeasured" else if (varies.nonEmpty) "rerun" else "exact",
      output.left.toOption
        .map(kit.explain)
        .orElse(varies.map(why => s"The job's own rows may differ: $why.")),
      rowsIn = rowsIn,
      rowsOut = output.toOption.map(total),
      hints =
        for (in <- rowsIn.toSeq; out <- output.toOption.toSeq; hint <- hints(call, in, out))
          yield hint,
      facts = Seq(
        "inputs" -> Step.inputs(counts),
        "tables" -> Some(tables).filter(_.nonEmpty)
      )
    )
  }

  private def hints(call: UserCall, in: Amount, parts: Seq[Part]): Seq[Hint] = {
    val out = total(parts)
    val change = s"${in.of("element")} on the left into ${out.text}"
    val counts = call.kind match {
      case "filter" | "distinct" =>
        CountHints.removal(
          call.kind,
          in,
          1 - out.value.toDouble / in.value,
          isSampled = false,
          options
        )
      case "join" if out.value > in.value && Set("join", "leftOuterJoin")(call.operation) =>
        Seq(Hint.warning("join-multiplies", s"Keys repeat on the right, so it turns $change."))
      case "join" if out.value < in.value && call.operation == "join" =>
        Seq(Hint.warning("join-loses", s"Some keys have no partner, so it turns $change."))
      case _ => Nil
    }
    val isShuffled = Set("join", "aggregate", "partitionBy")(call.kind)
    counts ++ CountHints.skew(parts.map(_.rows), 4).filter(_ => isShuffled).map { share =>
      Hint.warning(
        "skew",
        s"One of ${parts.size} partitions has ${Step.percent(share)} of the elements."
      )
    }
  }

  private def partsOf(rdd: RDD[_], calledAtMs: Long): Either[Throwable, Seq[Part]] = {
    if (!counted.containsKey(rdd)) counted.put(rdd, Unmeasured.guard(count(rdd, calledAtMs)))
    counted.get(rdd)
  }

  private def count(rdd: RDD[_], calledAtMs: Long): Seq[Part] = kit.pass.timed {
    Inputs.requireUnchanged(rdd, calledAtMs)
    // Each step is a pass of its own, so the limit is that of exact counts.
    if (options.isAuto && Inputs.bytes(rdd) > options.exactMaxSize)
      throw new Unmeasured(
        "An RDD is not sampled, and this one's input is large. The mode exact counts it."
      )
    kit.hazards.requireHarmless(rdd)
    val texts = kit.pass.sc.runJob(rdd.asInstanceOf[RDD[Any]], new SumUp(isPython, shownRows))
    texts.toSeq.map(Json.parse).map { part =>
      Part(
        part.path("rows").asLong,
        Json.items(part.path("head")).map(one => Shown.cut(one.asText, ElementLength))
      )
    }
  }
}

private object RddSteps {
  private val ElementLength = 200

  private final case class Part(rows: Long, head: Seq[String])

  private def total(parts: Seq[Part]): Amount = Amount(parts.map(_.rows).sum)

  private final class SumUp(isPython: Boolean, shownRows: Int)
      extends (Iterator[Any] => String)
      with Serializable {
    def apply(elements: Iterator[Any]): String =
      if (isPython) elements.collect { case json: Array[Byte] =>
        new String(json, "UTF-8")
      }.mkString
      else {
        var rows = 0L
        val head = Seq.newBuilder[String]
        new InterruptibleIterator(TaskContext.get(), elements).foreach { element =>
          if (rows < shownRows) head += Shown.cut(text(element), ElementLength)
          rows += 1
        }
        Json.print(Json.obj("rows" -> rows, "head" -> head.result()))
      }

    private def text(element: Any): String = element match {
      case (key, value)       => s"(${text(key)}, ${text(value)})"
      case items: Array[_]    => text(items.toSeq)
      case items: Iterable[_] => items.iterator.take(50).map(text).mkString("[", ", ", "]")
      case other              => String.valueOf(other)
    }
  }
}
