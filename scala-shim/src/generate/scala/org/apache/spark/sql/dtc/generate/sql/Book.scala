package org.apache.spark.sql.dtc.generate.sql

import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Path, Paths}

import scala.collection.mutable
import scala.util.Try

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.trees.{TreeNode, TreeNodeTag}
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.code.Translator
import org.apache.spark.sql.types.{DataType, DoubleType, FloatType, NumericType}
import org.json4s._

/** The user's code. `file` and `line` are the function's own. */
final case class Project(
    root: Path,
    file: String,
    line: Int,
    fileOf: StackTraceElement => Option[String],
    translator: Option[Translator]
)

/** Where the user made a plan node or a column, and by which method if that is known. */
private[sql] final case class Place(file: String, line: Int, method: Option[String] = None)

private[sql] object Place {

  /** Spark's origins have no line for Python's DataFrames, nor in 3.5 for its columns. */
  val Tag: TreeNodeTag[Place] = TreeNodeTag[Place]("sparkdtc.generate.place")
}

/** Collects the sites, routines and notes of a dataflow. */
private[sql] final class Book(val project: Project) {
  private val sites = mutable.ListBuffer.empty[(String, JValue)]
  private val routines = mutable.ListBuffer.empty[(String, JValue)]
  private val notes = mutable.LinkedHashSet.empty[String]
  private val sources = mutable.Map.empty[String, Seq[String]]
  private var count = 0

  /** Whether some paths end early, at an operator that has no model. */
  var isCutShort: Boolean = false

  def fresh(): String = {
    count += 1
    s"sql$count"
  }

  def site(place: Place, text: String): String = {
    val id = fresh()
    val where = List("file" -> JString(place.file), "line" -> Ir.int(place.line))
    sites += id -> JObject(where ++ Some(text).filter(_.nonEmpty).map("text" -> JString(_)))
    id
  }

  def closure(parameters: String*)(body: JValue): JValue = {
    val id = fresh()
    routines += id -> Expr.routine(parameters, body)
    Expr.closure(id)
  }

  def function(live: AnyRef, arity: Int): JValue = {
    val isJava = live.getClass.getInterfaces.exists(_.getName.contains(".api.java."))
    project.translator.fold(Expr.unknown("a JVM function that Python calls")) {
      _.function(live, arity, if (isJava) "call" else "apply")
    }
  }

  def note(text: String): Unit = notes += text

  def contents: (JObject, JObject, Seq[String]) =
    (JObject(routines.toList), JObject(sites.toList), notes.toList)

  def start: Place = Place(project.file, project.line)

  /** The node's own place, or else that of what holds it. */
  def place(node: TreeNode[_], outer: Place): Place = {
    val near = node.getTagValue(Place.Tag).orElse(recorded(node)).getOrElse(outer)
    inSql(node, near).getOrElse(near)
  }

  /** These parts of an origin came with Spark 4. */
  private def recorded(node: TreeNode[_]): Option[Place] = {
    val callSite = Catalyst.member(node.origin, "pysparkErrorContext").collect {
      case Some((_, text: String)) => text
    }
    val python = callSite.collect {
      case Book.CallSite(file, line) if Paths.get(file).startsWith(project.root) =>
        Place(project.root.relativize(Paths.get(file)).toString, line.toInt)
    }
    val frames = Catalyst.member(node.origin, "stackTrace").collect {
      case Some(frames: Array[StackTraceElement]) => frames.toSeq
    }
    python.orElse(frames.flatMap { all =>
      all.flatMap { frame =>
        project.fileOf(frame).map(Place(_, frame.getLineNumber, Some(all.head.getMethodName)))
      }.headOption
    })
  }

  /** A query's text says nothing of its file, so its line is looked for near the call. */
  private def inSql(node: TreeNode[_], near: Place): Option[Place] = for {
    query <- node.origin.sqlText
    line <- node.origin.line
    wanted <- query.split('\n').lift(line - 1).map(_.trim).filter(_.nonEmpty)
    lines = sources.getOrElseUpdate(near.file, read(near.file))
    found = lines.indices.filter(lines(_).contains(wanted)).map(_ + 1)
    nearest <- found.sortBy(at => math.abs(at - near.line)).headOption
  } yield near.copy(line = nearest)

  private def read(file: String): Seq[String] =
    Try(new String(Files.readAllBytes(project.root.resolve(file)), UTF_8).split('\n').toSeq)
      .getOrElse(Nil)
}

private[sql] object Book {
  private val CallSite = "(?s)([^\n]*):(\\d+)(?:\n.*)?".r
  private val MaxText = 100

  /** As SQL, without what the analyzer added. */
  def text(expression: Expression): String = {
    def shown(text: String, like: Expression) = PrettyAttribute(text, like.dataType)
    def plain(part: Expression): Expression = part match {
      case cast: Cast if (part ne expression) && !isWritten(cast) => plain(cast.child)
      case column: Attribute                                      => shown(column.name, column)
      case Literal(value, _: NumericType) if value != null        => shown(value.toString, part)
      case test: AtLeastNNonNulls                                 => shown(filled(test), part)
      case _: RuntimeReplaceable                                  => part
      case _                                                      => part.mapChildren(plain)
    }
    val sql = Try(plain(expression).sql).getOrElse(expression.prettyName)
    val isWrapped = sql.startsWith("(") && sql.endsWith(")") &&
      sql.init
        .scanLeft(0)((depth, c) => depth + (if (c == '(') 1 else if (c == ')') -1 else 0))
        .tail
        .forall(_ > 0)
    val bare = (if (isWrapped) sql.tail.init else sql).replaceAll("\\s+", " ")
    if (bare.length > MaxText) bare.take(MaxText - 1) + "…" else bare
  }

  /** `dropna` has no SQL of its own, and takes a NaN for a null. */
  private def filled(test: AtLeastNNonNulls): String = {
    val names = test.children.map(text).mkString(", ")
    val hasFloats = test.children.map(_.dataType).exists(Set[DataType](FloatType, DoubleType))
    val orNaN = if (hasFloats) " or NaN" else ""
    if (test.children.size == 1 && test.n == 1) s"$names IS NOT NULL$orNaN"
    else s"at least ${test.n} of $names are not null$orNaN"
  }

  private def isWritten(cast: Cast) = cast.getTagValue(Cast.USER_SPECIFIED_CAST).isDefined
}
