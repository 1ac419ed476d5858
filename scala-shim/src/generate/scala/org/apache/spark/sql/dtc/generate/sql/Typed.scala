package org.apache.spark.sql.dtc.generate.sql

import org.apache.spark.api.java.function.{FilterFunction, FlatMapFunction, MapFunction}
import org.apache.spark.sql.catalyst.{InternalRow, ScalaReflection}
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.codegen.CodeGenerator
import org.apache.spark.sql.catalyst.plans.logical.{Project => _, _}
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.flow.{Code, Op}
import org.apache.spark.sql.dtc.generate.sql.Planner.ids
import org.apache.spark.sql.types._
import org.json4s.JValue

/** The operators of a Dataset that take a closure. Objects live only inside a step. */
private[sql] final class Typed(planner: Planner, flow: Flow) {
  import Typed._

  private val book = flow.book

  def convert(plan: LogicalPlan, needed: Set[ExprId]): Rows = plan match {
    case filter: TypedFilter =>
      val rows = read(filter.child, needed)
      val taken = objectOf(rows, filter.deserializer, filter.child.output)
      flow.keep(rows, applied(filter.func, taken, BooleanType))
    case keyed: AppendColumns =>
      val rows = read(keyed.child, needed)
      val key =
        applied(keyed.func, objectOf(rows, keyed.deserializer, keyed.child.output), NullType)
      val out = serializer(keyed.serializer)
      val pack = new Packer(rows.types ++ keyed.newColumns.map(_.dataType))
      val expr = Ir.call("Joined", Seq(Expr.get("row"), out.expr(key.expr)))
      val code = new Code(book.closure("row")(expr), appending(key, out.run, pack))
      rows.plus(flow.add(Op.MapRows(code), rows), keyed.newColumns)
    case write: SerializeFromObject =>
      Rows.of(produce(write.child, serializer(write.serializer)), write.output)
    case _ => throw new NoModel(Planner.nameOf(plan))
  }

  private def produce(plan: LogicalPlan, out: Serializer): String = {
    def each(items: JValue) =
      Ir.call("Each", Seq(items, book.closure("item")(out.expr(Expr.get("item")))), Some(flow.site))
    def from(child: LogicalPlan) = child match {
      case source: DeserializeToObject =>
        val rows = read(source.child, Set.empty)
        (rows, objectOf(rows, source.deserializer, source.child.output))
      case _ => throw new NoModel(Planner.nameOf(plan))
    }
    plan match {
      case map: MapElements =>
        val (rows, taken) = from(map.child)
        val made = applied(map.func, taken, NullType)
        val code = new Code(book.closure("row")(out.expr(made.expr)), mapping(made, out.run))
        flow.add(Op.MapRows(code), rows)
      case parts: MapPartitions =>
        val (rows, taken) = from(parts.child)
        val (function, argument) = wrapped(parts.func).filter(_ => isFlatMap(parts.func)) match {
          case Some(perRow) => (perRow, taken.expr)
          case None         => (parts.func, Ir.list(Seq(taken.expr), IteratorType))
        }
        val items = Expr.applied(book.function(function, 1), Seq(argument), Some(flow.site))
        val run = flatMapping(parts.func, taken, out.run)
        flow.add(Op.FlatMap(new Code(book.closure("row")(each(items)), run)), rows)
      case groups: MapGroups =>
        val rows = read(groups.child, Set.empty)
        val keys = groups.groupingAttributes
        val key = objectOf(Rows.of("", keys), groups.keyDeserializer, keys)
        val member = objectOf(rows, groups.valueDeserializer, groups.dataAttributes)
        val members = Ir.call(
          "Each",
          Seq(
            Expr.get("rows"),
            book.closure("row")(member.expr),
            Expr.literal("text", IteratorType)
          )
        )
        // `mapGroups` is a `flatMapGroups` whose function Spark wraps to give one item.
        val single = wrapped(groups.func)
        val function = book.function(single.getOrElse(groups.func), 2)
        val made = Expr.applied(function, Seq(key.expr, members), Some(flow.site))
        val expr =
          book.closure("row", "rows")(each(if (single.isEmpty) made else Ir.list(Seq(made))))
        val finish = new Code(expr, grouping(groups.func, key, member, out.run))
        flow.flatten(
          rows.copy(step = flow.add(Op.Aggregate(Some(flow.key(rows, keys)), finish), rows))
        )
      case _ => throw new NoModel(Planner.nameOf(plan))
    }
  }

  private def read(child: LogicalPlan, needed: Set[ExprId]) =
    planner.read(child, needed ++ ids(child.output), flow.place)

  private def objectOf(rows: Rows, deserializer: Expression, columns: Seq[Attribute]): Term = {
    val terms = flow.terms(rows)
    val taken = CodeGenerator.javaClass(deserializer.dataType)
    val fields = Some(taken)
      .filter(classOf[Product].isAssignableFrom(_))
      .filter(_ != classOf[Option[_]])
      .map(ScalaReflection.getConstructorParameterNames)
    val sources = fields.map { names =>
      val isTuple = taken.getName.startsWith("scala.Tuple")
      names.zipWithIndex.flatMap { case (name, at) =>
        (if (isTuple) columns.lift(at) else columns.find(_.name.equalsIgnoreCase(name)))
          .map(name -> _)
      }
    }
    val expr = sources match {
      case Some(named) =>
        val struct = StructType(named.map { case (name, from) => StructField(name, from.dataType) })
        val row = Ir.row(named.map(one => terms.value(one._2).expr))
        Objects.toCode(row, Objects.jvm(taken, struct), flow.site)
      case None
          if columns.size == 1 && taken.getName.matches("[a-z]+|java\\..*|scala\\..*|\\[.*") =>
        val only = columns.head
        Objects.toCode(terms.value(only).expr, Objects.jvm(taken, only.dataType), flow.site)
      case None =>
        Expr.unknown(s"the class ${taken.getName} as a Dataset's row", site = Some(flow.site))
    }
    evaluated(expr, terms.evaluator(deserializer, flow.site))
  }

  private def applied(function: AnyRef, to: Term, gives: DataType): Term =
    calling(
      Expr.applied(book.function(function, 1), Seq(to.expr), Some(flow.site)),
      function,
      to,
      gives
    )

  private def serializer(columns: Seq[NamedExpression]): Serializer = {
    val struct = StructType(columns.map(column => StructField(column.name, column.dataType)))
    val isFlat = columns.map(_.name) == Seq("value") || columns.map(_.name) == Seq("key")
    val takesProduct = columns.exists(_.exists {
      case BoundReference(_, ObjectType(taken), _) =>
        classOf[Product].isAssignableFrom(taken) && taken != classOf[Option[_]]
      case _ => false
    })
    val site = flow.site
    def expr(made: JValue) =
      if (isFlat && !takesProduct) Ir.row(Seq(Objects.fromCode(made, struct.head.dataType, site)))
      else Ir.call("Joined", Seq(Objects.fromCode(made, struct, site)))
    val parts = columns.map(new Evaluator(_, site)).toVector
    Serializer(expr, serializing(parts, new Packer(columns.map(_.dataType))))
  }
}

private object Typed {
  private val IteratorType = "scala.collection.Iterator"

  private final case class Serializer(expr: JValue => JValue, run: Any => InternalRow)

  /** The user's function inside one of Spark's adapters. */
  private def wrapped(function: AnyRef): Option[AnyRef] =
    function.getClass.getDeclaredFields.toSeq match {
      case Seq(field) if function.getClass.getName.startsWith("org.apache.spark.sql.") =>
        field.setAccessible(true)
        Some(field.get(function))
      case _ => None
    }

  private def isFlatMap(function: AnyRef) = wrapped(function).exists {
    case _: Function1[_, _] | _: FlatMapFunction[_, _] => true
    case _                                             => false
  }

  private def evaluated(expr: JValue, run: Evaluator) = new Term(expr, NullType, true, true)(run(_))

  private def calling(expr: JValue, function: AnyRef, to: Term, gives: DataType) =
    new Term(expr, gives, false, true)({ row =>
      function match {
        case java: FilterFunction[Any] @unchecked   => java.call(to.eval(row))
        case java: MapFunction[Any, Any] @unchecked => java.call(to.eval(row))
        case _ => function.asInstanceOf[Any => Any](to.eval(row))
      }
    })

  private def serializing(parts: Vector[Evaluator], pack: Packer): Any => InternalRow =
    made => pack(parts.map(_(InternalRow(made))))

  private def mapping(made: Term, out: Any => InternalRow): Any => Any =
    row => out(made.eval(Rows(row)))

  private def appending(key: Term, out: Any => InternalRow, pack: Packer): Any => Any =
    row => pack.of(new JoinedRow(Rows(row), out(key.eval(Rows(row)))))

  private def flatMapping(
      function: Iterator[Any] => Iterator[Any],
      taken: Term,
      out: Any => InternalRow
  ): Any => Any = row => function(Iterator(taken.eval(Rows(row)))).map(out).toVector

  private def grouping(
      function: AnyRef,
      key: Term,
      member: Term,
      out: Any => InternalRow
  ): (Any, Iterator[Any]) => Any = (of, rows) => {
    val run = function.asInstanceOf[(Any, Iterator[Any]) => Any]
    val made = run(key.eval(Rows(of)), rows.map(row => member.eval(Rows(row))))
    Flow.items(made).map(out).toVector
  }
}
