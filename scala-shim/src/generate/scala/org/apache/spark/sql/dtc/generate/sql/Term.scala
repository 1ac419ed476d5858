package org.apache.spark.sql.dtc.generate.sql

import scala.util.control.NonFatal

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.code.Probes
import org.apache.spark.sql.types.{BooleanType, DataType}
import org.json4s.JValue

/** An expression in the path language, with the code that evaluates it on a row. Each constructor
  * below makes both, which is how they come to give the same marks.
  *
  * @param canMark
  *   whether it matters to a path if this is evaluated
  */
private[sql] final class Term(
    @transient val expr: JValue,
    val dataType: DataType,
    val isNullable: Boolean,
    val canMark: Boolean
)(val eval: InternalRow => Any)
    extends Serializable

private[sql] object Term {
  def constant(value: Any, dataType: DataType): Term =
    new Term(Data.expr(value, dataType), dataType, value == null, false)(_ => value)

  def bool(value: Boolean): Term = constant(value, BooleanType)

  def column(expr: JValue, slot: Slot): Term = {
    val read = BoundReference(slot.at, slot.dataType, nullable = true)
    new Term(expr, slot.dataType, slot.isNullable, false)(read.eval)
  }

  def isNull(value: Term): Term =
    new Term(Ir.isNull(value.expr), BooleanType, false, value.canMark)(value.eval(_) == null)

  def isPresent(value: Term): Term =
    new Term(Ir.isPresent(value.expr), BooleanType, false, value.canMark)(value.eval(_) != null)

  /** A null test counts as false. */
  def branch(site: Option[String], test: Term, yes: Term, no: Term): Term = new Term(
    Expr.branch(site, test.expr, yes.expr, no.expr),
    yes.dataType,
    yes.isNullable || no.isNullable,
    site.isDefined || Seq(test, yes, no).exists(_.canMark)
  )(row => if (holds(site, test.eval(row))) yes.eval(row) else no.eval(row))

  /** Gives what `test` gives, and marks that. */
  def marked(site: Option[String], test: Term, name: String): Term = new Term(
    Ir.let(
      Seq(name -> test.expr),
      Expr.branch(site, Expr.get(name), Expr.bool(true), Expr.get(name))
    ),
    BooleanType,
    test.isNullable,
    site.isDefined || test.canMark
  )({ row =>
    val outcome = test.eval(row)
    if (holds(site, outcome)) true else outcome
  })

  def isFalse(test: Term): Term =
    new Term(Ir.call("IsFalse", Seq(test.expr)), BooleanType, false, test.canMark)(
      test.eval(_) == false
    )

  def orElse(site: Option[String], first: Term, second: Term, name: String): Term = new Term(
    Ir.let(
      Seq(name -> first.expr),
      Expr.branch(
        site,
        Ir.isNull(Expr.get(name)),
        second.expr,
        Ir.call("Present", Seq(Expr.get(name)))
      )
    ),
    first.dataType,
    second.isNullable,
    site.isDefined || first.canMark || second.canMark
  )({ row =>
    val value = first.eval(row)
    if (holds(site, value == null)) second.eval(row) else value
  })

  /** One expression of Catalyst's, which reads its operands from a row of their own.
    *
    * @param order
    *   the positions of the operands, as Spark evaluates them
    * @param isStrict
    *   whether the first null operand makes it null, with the rest left unevaluated
    * @param failure
    *   the site that marks whether it gave null for operands that were not
    */
  final case class Call(
      model: Seq[JValue] => JValue,
      run: Evaluator,
      operands: Seq[Term],
      order: Seq[Int],
      isStrict: Boolean,
      failure: Option[String]
  )

  def call(call: Call, dataType: DataType, isNullable: Boolean, canThrow: Boolean)(
      fresh: () => String
  ): Term = {
    val Call(model, run, operands, order, isStrict, failure) = call
    val names = operands.map(_ => fresh())
    val values = names.map(Expr.get)
    val result = failure.fold(model(values)) { site =>
      val name = fresh()
      val failed = Ir.call("Failed", Expr.get(name) +: values)
      Ir.let(Seq(name -> model(values)), Expr.branch(Some(site), failed, Expr.Null, Expr.get(name)))
    }
    // A null forks the path only where stopping at it keeps a later operand from marking.
    val expr = order.indices.foldRight(result) { (turn, rest) =>
      val at = order(turn)
      val stops = isStrict && operands(at).isNullable &&
        order.drop(turn + 1).exists(operands(_).canMark)
      val stopped =
        failure.fold(Expr.Null)(_ => Expr.branch(failure, Expr.bool(false), Expr.Null, Expr.Null))
      val next = if (stops) Expr.branch(None, Ir.isPresent(values(at)), rest, stopped) else rest
      Ir.let(Seq(names(at) -> operands(at).expr), next)
    }
    val terms = operands.toArray
    val turns = order.toArray
    val canMark = canThrow || failure.isDefined || operands.exists(_.canMark)
    new Term(expr, dataType, isNullable, canMark)({ row =>
      val known = new Array[Any](terms.length)
      var hasNull = false
      turns.foreach { at =>
        if (!(isStrict && hasNull)) known(at) = terms(at).eval(row)
        hasNull ||= known(at) == null
      }
      val value = if (isStrict && hasNull) null else run(new GenericInternalRow(known))
      failure.foreach(Probes.hit(_, (value == null && !hasNull).toString))
      value
    })
  }

  def holds(site: Option[String], outcome: Any): Boolean = {
    site.foreach(Probes.hit(_, String.valueOf(outcome)))
    outcome == true
  }

  /** For Spark's own code, which has no probes. */
  def guarded[A](site: String)(body: => A): A =
    try body
    catch {
      case NonFatal(error) =>
        Probes.hit(site, s"throws ${Catalyst.stableClass(error)}")
        throw error
    }
}

/** Interprets a bound expression, and marks what it throws at `site`. */
private[sql] final class Evaluator(bound: Expression, site: String) extends Serializable {
  private val expression = Catalyst.runnable(bound)

  @transient private lazy val ready = {
    expression.foreach {
      case random: Nondeterministic => random.initialize(0)
      case _                        =>
    }
    expression
  }

  def apply(row: InternalRow): Any = ready match {
    // The function's own probes mark what it throws, which Spark wraps.
    case udf: ScalaUDF =>
      try udf.eval(row)
      catch { case NonFatal(error) if error.getCause != null => throw error.getCause }
    case other => Term.guarded(site)(other.eval(row))
  }
}

/** Makes rows that are equal when their values are, and cheap to shuffle. */
private[sql] final class Packer(types: Seq[DataType]) extends Serializable {
  @transient private lazy val projection = InterpretedUnsafeProjection.createProjection(
    types.indices.map(at => BoundReference(at, types(at), nullable = true))
  )

  def apply(values: Seq[Any]): InternalRow = of(new GenericInternalRow(values.toArray))

  def of(row: InternalRow): InternalRow = projection(row).copy()
}
