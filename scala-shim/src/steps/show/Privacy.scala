package org.apache.spark.sql.dtc.steps

import java.util.Locale

import scala.collection.mutable

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.catalyst.util.toPrettySQL
import org.apache.spark.sql.types._

/** Decides which values may be shown. Every value in a log has passed here.
  *
  * A masked column also hides all that it was made from, such as the line that it was parsed out
  * of, and then all that is made from any of those.
  */
private final class Privacy(options: Options, plans: Seq[LogicalPlan]) {
  private lazy val nodes: Seq[LogicalPlan] = {
    val seen = new java.util.IdentityHashMap[LogicalPlan, LogicalPlan]
    plans.flatMap(_.collectWithSubqueries { case node if seen.put(node, node) == null => node })
  }

  private lazy val aliases: Seq[Alias] =
    nodes.flatMap(_.expressions).flatMap(_.collect { case alias: Alias => alias })

  private lazy val masked: Set[ExprId] =
    if (options.mask.isEmpty) Set.empty
    else {
      val flows = aliases.flatMap(alias => sources(alias).map(_ -> alias.exprId)) ++
        nodes.flatMap(flowsIn)
      val twins = nodes.flatMap(twinsIn).flatMap(pair => Seq(pair, pair.swap))
      val named = nodes.flatMap(_.output).filter(isNamed).map(_.exprId)
      reach(reach(named, flows.map(_.swap) ++ twins).toSeq, flows ++ twins)
    }

  def hides(expression: Expression): Boolean = !options.samples || (expression match {
    case named: NamedExpression if masked(named.exprId) => true
    case _ => sources(expression).exists(masked) || expression.references.exists(isNamed)
  })

  /** Spark names a column without an alias after its expression, literals and all. */
  def name(column: Attribute): String =
    if (!options.isPrivate || !hides(column)) column.name
    else
      aliases
        .find(alias => alias.exprId == column.exprId && isNamedAfterValue(alias))
        .fold(column.name)(alias => text(alias.child, isHidden = true))

  private def isNamedAfterValue(alias: Alias): Boolean = {
    val values = alias.child.collect {
      case literal: Literal                                 => Seq(literal.toString)
      case column: Attribute if name(column) != column.name => Seq(column.name)
    }.flatten
    val isWord = alias.name.matches("\\w+")
    values.nonEmpty && (alias.name.contains("(") || alias.name == toPrettySQL(alias.child) ||
      !isWord && values.exists(alias.name.contains(_)))
  }

  def text(expression: Expression): String = expression match {
    case alias: Alias =>
      val (value, shown) = (text(alias.child, hides(alias)), name(alias.toAttribute))
      if (value == shown) value else s"$value AS $shown"
    case _ => text(expression, hides(expression))
  }

  private def text(expression: Expression, isHidden: Boolean): String =
    if (isHidden && expression.exists(_.isInstanceOf[RuntimeReplaceable]))
      // These print the arguments that they were made with, whatever is done to their children.
      s"${expression.prettyName}(${expression.references.map(name).mkString(", ")})"
    else
      toPrettySQL(expression.transformUp {
        case literal: Literal if isHidden => PrettyAttribute("?", literal.dataType)
        case literal @ Literal(value, StringType) if value != null =>
          PrettyAttribute(literal.sql, StringType)
        case column: AttributeReference if isHidden =>
          PrettyAttribute(name(column), column.dataType)
      })

  private def isNamed(column: Attribute): Boolean = options.mask.nonEmpty &&
    (isMask(column.name) || column.name == "_corrupt_record" || hasNamedField(column.dataType))

  private def isMask(name: String): Boolean = options.mask(name.toLowerCase(Locale.ROOT))

  private def hasNamedField(dataType: DataType): Boolean = dataType match {
    case struct: StructType => struct.exists(one => isMask(one.name) || hasNamedField(one.dataType))
    case array: ArrayType   => hasNamedField(array.elementType)
    case map: MapType       => hasNamedField(map.keyType) || hasNamedField(map.valueType)
    case _                  => false
  }

  private def sources(expression: Expression): Seq[ExprId] = expression.flatMap {
    case column: Attribute         => Seq(column.exprId)
    case outer: OuterReference     => Seq(outer.exprId)
    case query: SubqueryExpression => query.plan.output.map(_.exprId)
    case _                         => Nil
  }

  /** For columns that an operator makes without an alias: `explode`, `map`, `applyInPandas`. */
  private def flowsIn(node: LogicalPlan): Seq[(ExprId, ExprId)] = {
    val own = node.expressions.collect { case alias: Alias => alias.exprId }.toSet
    val made = node.output.filterNot(one => node.inputSet.contains(one) || own(one.exprId))
    val read = node match {
      case generate: Generate => generate.generator.references
      case _                  => node.inputSet
    }
    for (to <- made; from <- read.toSeq) yield from.exprId -> to.exprId
  }

  /** Columns that hold the same values. */
  private def twinsIn(node: LogicalPlan): Seq[(ExprId, ExprId)] = {
    def paired(a: LogicalPlan, b: LogicalPlan) = a.output.map(_.exprId).zip(b.output.map(_.exprId))
    node match {
      case _: Union | _: SetOperation => node.children.flatMap(paired(node, _))
      case ref: CTERelationRef =>
        nodes.collect {
          case one: CTERelationDef if one.id == ref.cteId => paired(ref, one)
        }.flatten
      case _: Join | _: Filter =>
        node.expressions.flatMap(_.flatMap {
          case Equality(a, b) => for (x <- sources(a); y <- sources(b)) yield x -> y
          case _              => Nil
        })
      case _ => Nil
    }
  }

  private def reach(start: Seq[ExprId], edges: Seq[(ExprId, ExprId)]): Set[ExprId] = {
    val next = edges.groupBy(_._1)
    val found = mutable.Set(start: _*)
    var front = start
    while (front.nonEmpty) front = front.flatMap(next.getOrElse(_, Nil)).map(_._2).filter(found.add)
    found.toSet
  }
}
