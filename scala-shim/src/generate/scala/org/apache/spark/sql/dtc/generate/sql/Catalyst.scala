package org.apache.spark.sql.dtc.generate.sql

import java.util.Locale

import scala.util.Try

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.objects.InvokeLike
import org.apache.spark.sql.types._

/** Facts about Catalyst's expressions. What differs between Spark's releases is asked by name. */
private[sql] object Catalyst {
  def member(of: AnyRef, name: String): Option[Any] =
    Try[Any](of.getClass.getMethod(name).invoke(of)).toOption

  def nameOf(node: AnyRef): String = node.getClass.getName.split("[.$]").last

  /** Whether a null operand makes it null. */
  def isStrict(expression: Expression): Boolean = expression match {
    case replaceable: RuntimeReplaceable =>
      replaceable.replacement match {
        case call: InvokeLike => call.propagateNull
        case _                => false
      }
    case _ =>
      member(expression, "nullIntolerant").contains(true) ||
      marker.exists(_.isInstance(expression))
  }

  private val marker: Option[Class[_]] =
    Try[Class[_]](
      Class.forName("org.apache.spark.sql.catalyst.expressions.NullIntolerant")
    ).toOption

  /** What a failure does: `ansi` throws, `try` gives null, and `legacy` may also wrap around. */
  def mode(expression: Expression): String =
    member(expression, "evalMode").map(_.toString.toLowerCase(Locale.ROOT)).getOrElse {
      val throws = Seq("failOnError", "ansiEnabled").flatMap(member(expression, _))
      if (throws.contains(true)) "ansi" else "legacy"
    }

  /** Whether it gives null for some operands that are not null, unless it throws there. */
  def canFail(expression: Expression): Boolean = expression match {
    case cast: Cast =>
      cast.child.dataType.isInstanceOf[StringType] && !cast.dataType.isInstanceOf[StringType] &&
      cast.dataType != BinaryType
    case _: DivModLike | _: Pmod                         => !expression.children(1).foldable
    case _: GetArrayItem | _: ElementAt | _: GetMapValue => true
    case _: ToTimestamp | _: UnaryLogExpression          => true
    case _                                               => false
  }

  /** Whether a model may throw for it. */
  def canThrow(expression: Expression): Boolean = mode(expression) == "ansi" && (expression match {
    case cast: Cast => !Cast.canUpCast(cast.child.dataType, cast.dataType)
    case _          => canFail(expression) || expression.dataType.isInstanceOf[IntegralType]
  })

  /** The columns that cannot be null when a condition gives `outcome`. */
  def presentIf(condition: Expression, outcome: Boolean): Set[ExprId] = {
    def needs(part: Expression): Set[ExprId] = part match {
      case column: Attribute   => Set(column.exprId)
      case In(value, _)        => needs(value)
      case _ if isStrict(part) => part.children.flatMap(needs).toSet
      case _                   => Set.empty
    }
    unfolded(condition) match {
      case Not(child) => presentIf(child, !outcome)
      case both @ (_: And | _: Or) =>
        val sides = both.children.map(presentIf(_, outcome))
        if (both.isInstanceOf[And] == outcome) sides.reduce(_ ++ _) else sides.reduce(_ & _)
      case IsNotNull(child) if outcome => needs(child)
      case IsNull(child) if !outcome   => needs(child)
      case AtLeastNNonNulls(n, children) if outcome && n == children.size =>
        children.flatMap(needs).toSet
      case other => needs(other)
    }
  }

  /** What the optimizer would put in its place, unless that is only a call of Java code. */
  def unfolded(expression: Expression): Expression = expression match {
    case _: InheritAnalysisRules => unfolded(expression.children.head)
    case short: RuntimeReplaceable if !short.replacement.isInstanceOf[InvokeLike] =>
      unfolded(short.replacement)
    case _ if nameOf(expression) == "With" =>
      val shared = expression.children.tail.map(one => one.productElement(1) -> one.children.head)
      unfolded(expression.children.head.transformUp {
        case use if nameOf(use) == "CommonExpressionRef" =>
          shared.toMap.getOrElse(use.productElement(0), use)
      })
    case _ => expression
  }

  /** A copy that has `eval`. */
  def runnable(expression: Expression): Expression = unfolded(expression) match {
    case short: RuntimeReplaceable => runnable(short.replacement)
    case other                     => other.mapChildren(runnable)
  }

  def folded(expression: Expression): Option[Literal] = expression match {
    case literal: Literal                    => Some(literal)
    case _ if expression.references.nonEmpty => None
    case _ =>
      Try(runnable(expression))
        .filter(_.foldable)
        .map(constant => Literal(constant.eval(InternalRow.empty), constant.dataType))
        .toOption
  }

  def conjuncts(condition: Expression): Seq[Expression] = condition match {
    case And(left, right) => conjuncts(left) ++ conjuncts(right)
    case _                => Seq(condition)
  }

  /** Spark's own classes of exception change between releases, and the JDK's do not. */
  def stableClass(error: Throwable): String =
    Iterator
      .iterate[Class[_]](error.getClass)(_.getSuperclass)
      .map(_.getName)
      .find(_.startsWith("java."))
      .get

  def thrownBy(failing: Expression): String =
    Try(runnable(failing).eval(InternalRow.empty)).failed.map(stableClass).getOrElse("")
}
