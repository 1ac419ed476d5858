package org.apache.spark.sql.dtc.generate.sql

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.objects.{AssertNotNull, LambdaVariable}
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.internal.SQLConf
import org.apache.spark.sql.types._
import org.json4s._

/** A column's position in the rows of a step. */
private[sql] final case class Slot(at: Int, dataType: DataType, isNullable: Boolean)

/** Turns Catalyst's expressions over some columns into terms.
  *
  * @param leftWidth
  *   for a pair of rows, `left` and `right`; otherwise the variable is `row`
  * @param marksBranches
  *   false where no path should depend on a condition
  */
private[sql] final case class Terms(
    book: Book,
    slots: Map[ExprId, Slot],
    place: Place,
    leftWidth: Option[Int] = None,
    marksBranches: Boolean = true
) {
  def column(slot: Slot): Term = {
    val (variable, at) = leftWidth match {
      case Some(width) if slot.at >= width => ("right", slot.at - width)
      case Some(_)                         => ("left", slot.at)
      case None                            => ("row", slot.at)
    }
    val read = Ir.call("Column", Seq(Expr.get(variable)), None, JObject("at" -> Ir.int(at)))
    Term.column(if (slot.isNullable) read else Ir.call("Present", Seq(read)), slot)
  }

  /** For a column of the result. One that holds a condition has that condition's paths. */
  def output(expression: Expression): Term = Catalyst.unfolded(expression) match {
    case Alias(child, _) => within(expression).output(child)
    case test: Predicate if test.references.nonEmpty =>
      val here = within(expression)
      Term.marked(here.site(Book.text(expression)), here.value(test), book.fresh())
    case _ => value(expression)
  }

  def value(expression: Expression): Term = Catalyst.folded(expression) match {
    case Some(literal) => Term.constant(literal.value, literal.dataType)
    case None          => within(expression).computed(expression)
  }

  /** Whether a condition gives `outcome`. Null is neither, so the first null operand settles it. */
  def condition(test: Expression, outcome: Boolean = true): Term = {
    val here = within(test)
    Catalyst.unfolded(test) match {
      case Alias(child, _) => here.condition(child, outcome)
      case Not(child) if child.isInstanceOf[And] || child.isInstanceOf[Or] || !outcome =>
        here.condition(child, !outcome)
      case both @ (_: And | _: Or) =>
        val (left, right) = (both.children.head, both.children.last)
        val first = here.condition(left, outcome)
        if (both.isInstanceOf[And] == outcome)
          Term.branch(None, first, here.assuming(left, outcome).condition(right, outcome), no)
        else Term.branch(None, first, yes, here.condition(right, outcome))
      case AtLeastNNonNulls(n, columns) if n > 1 && n == columns.size =>
        here.condition(columns.map(isFilled).reduce[Expression](And(_, _)), outcome)
      case leaf =>
        val site = if (leaf.foldable) None else here.site(Book.text(test))
        if (outcome) Term.branch(site, here.value(leaf), yes, no)
        else Term.isFalse(Term.marked(site, here.value(leaf), book.fresh()))
    }
  }

  def assuming(test: Expression, outcome: Boolean): Terms =
    copy(slots = Rows.present(slots, Catalyst.presentIf(test, outcome)))

  /** Whether no column is null. Only the first that is gets a mark: every mix of them would be too
    * many paths.
    */
  def noneIsNull(columns: Seq[Expression]): Term =
    columns.foldRight(yes) { (column, rest) =>
      val term = copy(marksBranches = false).value(column)
      def marked = Term.branch(site(s"${Book.text(column)} IS NULL"), Term.isNull(term), no, no)
      if (term.isNullable) Term.branch(None, Term.isPresent(term), rest, marked) else rest
    }

  /** Spark's code for the whole expression, with no probes in it. */
  def evaluator(expression: Expression, site: String): Evaluator = new Evaluator(
    Catalyst.runnable(expression).transform { case column: AttributeReference =>
      slots.get(column.exprId).fold[Expression](column) { slot =>
        BoundReference(slot.at, slot.dataType, nullable = true)
      }
    },
    site
  )

  private def yes = Term.bool(true)
  private def no = Term.bool(false)

  private def isFilled(column: Expression): Expression = column.dataType match {
    case FloatType | DoubleType => AtLeastNNonNulls(1, Seq(column))
    case _                      => IsNotNull(column)
  }

  private def within(expression: Expression) = expression match {
    // A column's origin is where it was made, and not where it is used.
    case _: Attribute => this
    case _            => copy(place = book.place(expression, place))
  }

  private def site(text: String) = if (marksBranches) Some(book.site(place, text)) else None

  private def computed(written: Expression): Term = Catalyst.unfolded(written) match {
    case attribute: Attribute =>
      column(slots.getOrElse(attribute.exprId, throw new NoModel(s"the use of ${attribute.name}")))
    case Alias(child, _)             => value(child)
    case tagged: TaggingExpression   => value(tagged.child)
    case If(test, ifTrue, otherwise) => cases(List(test -> ifTrue), otherwise)
    case CaseWhen(branches, otherwise) =>
      cases(branches.toList, otherwise.getOrElse(Literal(null, written.dataType)))
    case Coalesce(choices) =>
      choices.init.foldRight(value(choices.last)) { (choice, rest) =>
        val first = value(choice)
        if (!first.isNullable) first
        else Term.orElse(site(s"${Book.text(choice)} IS NULL"), first, rest, book.fresh())
      }
    case both @ (_: And | _: Or) if both.children.last.exists(isRisky) =>
      // The left operand may guard the right one.
      val left = both.children.head
      val settles = both.isInstanceOf[Or]
      val quiet = copy(marksBranches = false)
      Term.branch(None, quiet.condition(left, settles), Term.bool(settles), call(both, written))
    case TryEval(child) if !child.children.exists(_.exists(isRisky)) =>
      call(Catalyst.unfolded(child), written, isTried = true)
    case other if other.isInstanceOf[TryEval] || other.exists(hasVariables) => whole(other)
    case other @ (_: SubqueryExpression | _: PythonFuncExpression) =>
      throw new NoModel(s"${other.prettyName} in this place")
    case other => call(other, written)
  }

  private def isRisky(part: Expression) = Catalyst.canThrow(part) || part.isInstanceOf[ScalaUDF]

  private def hasVariables(part: Expression) = part match {
    case _: LambdaFunction | _: LambdaVariable => true
    case _                                     => false
  }

  private def cases(branches: List[(Expression, Expression)], otherwise: Expression): Term =
    branches match {
      case Nil => value(otherwise)
      case (test, result) :: rest =>
        val chosen = assuming(test, outcome = true).value(result)
        val others = test match {
          case _: IsNull => assuming(test, outcome = false)
          case _         => this
        }
        Term.branch(None, condition(test), chosen, others.cases(rest, otherwise))
    }

  private def whole(expression: Expression): Term = {
    val site = book.site(place, Book.text(expression))
    val name = expression.find(_.isInstanceOf[HigherOrderFunction]).getOrElse(expression).prettyName
    val detail = JObject(
      "name" -> JString(name),
      "type" -> Data.typeOf(expression.dataType),
      "addsNull" -> JBool(true)
    )
    val run = evaluator(expression, site)
    new Term(Ir.call("Unknown", Nil, Some(site), detail), expression.dataType, true, false)(run(_))
  }

  private def call(expression: Expression, written: Expression, isTried: Boolean = false): Term = {
    val text = Book.text(written)
    val here = book.site(place, text)
    val operands = expression.children.map(value)
    // Some expressions insist that an operand be a constant.
    def over(isNullable: Term => Boolean) = expression.withNewChildren(operands.indices.map { at =>
      val child = expression.children(at)
      Catalyst.folded(child).getOrElse(BoundReference(at, child.dataType, isNullable(operands(at))))
    })
    val isStrict = Catalyst.isStrict(expression)
    val mode = if (isTried) "try" else Catalyst.mode(expression)
    val isNullable = isTried || over(_.isNullable).nullable
    val detail = JObject(
      "name" -> JString(expression.prettyName),
      "type" -> Data.typeOf(expression.dataType),
      "addsNull" -> JBool(isTried || over(_ => false).nullable),
      "operands" -> Expr.array(expression.children.map(child => Data.typeOf(child.dataType))),
      "isStrict" -> JBool(isStrict),
      "mode" -> JString(mode),
      "setting" -> setting(expression)
    )
    val model: Seq[JValue] => JValue = expression match {
      case udf: ScalaUDF => Objects.udf(udf, book.function(udf.function, operands.size), _, here)
      case _             => Ir.call(Catalyst.nameOf(expression), _, Some(here), detail)
    }
    val bound = over(_ => true)
    val order = expression match {
      case _: DivModLike | _: Pmod => operands.indices.reverse
      case _                       => operands.indices
    }
    val givesNull = mode != "ansi" && Catalyst.canFail(expression)
    val run = new Evaluator(if (isTried) TryEval(bound) else bound, here)
    val failure = if (givesNull) site(s"$text gives null") else None
    val canThrow = isRisky(expression) || expression.isInstanceOf[RaiseError]
    val made = Term.Call(model, run, operands, order, isStrict, failure)
    Term.call(made, expression.dataType, isNullable, canThrow)(() => book.fresh())
  }

  /** What a model needs to know beyond the operands. */
  private def setting(expression: Expression): JValue = expression match {
    case field: GetStructField               => Ir.int(field.ordinal)
    case filled: AtLeastNNonNulls            => Ir.int(filled.n)
    case size: Size if size.legacySizeOfNull => Ir.int(-1)
    case like: Like                          => JString(like.escapeChar.toString)
    case _: AssertNotNull                    => JString(Objects.nullError)
    case _: RaiseError => JString(Catalyst.thrownBy(new RaiseError(Literal(""))))
    case zoned: TimeZoneAwareExpression =>
      val isLocal = zoned.children.forall(_.dataType != TimestampType) &&
        zoned.dataType != TimestampType
      JString(if (isLocal) "UTC" else zoned.timeZoneId.getOrElse(SQLConf.get.sessionLocalTimeZone))
    case _ => JNull
  }
}

/** A part of a plan that cannot be traced. `what` ends "There is no model of …". */
private[sql] final class NoModel(val what: String) extends RuntimeException(what)
