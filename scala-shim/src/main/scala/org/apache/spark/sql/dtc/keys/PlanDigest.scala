package org.apache.spark.sql.dtc.keys

import java.util.{Base64, IdentityHashMap}

import org.apache.spark.QueryContext
import org.apache.spark.api.python.PythonFunction
import org.apache.spark.sql.catalyst.catalog.CatalogTable
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.objects.{Invoke, LambdaVariable, StaticInvoke}
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.catalyst.trees.{Origin, TreeNode}
import org.apache.spark.sql.dtc.compat.{SparkLine, SparkSession}
import org.apache.spark.sql.dtc.marks.{PlanMarks, PlanSubject}
import org.apache.spark.sql.execution.LogicalRDD
import org.apache.spark.sql.execution.datasources.LogicalRelation
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation
import org.apache.spark.sql.types._
import org.apache.spark.sql.util.CaseInsensitiveStringMap

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.key.{Component, Hasher}

/** The digest of an analyzed plan.
  *
  * Spark's own `semanticHash` drops names and paths and differs between processes. This walk takes
  * every constructor argument of every node, and only replaces the ids that Spark counts up (of
  * expressions, lambda variables and CTEs) with the order in which it first meets them.
  */
final class PlanDigest(walk: KeyWalk, session: Option[SparkSession]) {
  private val types = new IdentityHashMap[DataType, String]
  private var role = "an expression"
  private val data = new CatalystData(walk.code.value(_, role))
  private var subject = Option.empty[LogicalPlan]
  private val traces = new PostOrder[LogicalPlan](
    plan => if (upstream(plan).nonEmpty) Nil else plan.children,
    plan => upstream(plan).fold(step(plan))(digest => walk.traced(digest()))
  )

  session.foreach(walk.readsSettingsOf)

  /** The plan that the key is for: its own mark is not an upstream one. */
  def ofSubject(plan: LogicalPlan): Trace = {
    subject = Some(plan)
    of(plan)
  }

  def of(plan: LogicalPlan): Trace = traces(plan)

  /** The digest of anything that a plan can hold. */
  def value(value: Any): String = feed(walk.hash.hasher(), value).hex()

  private def upstream(plan: LogicalPlan): Option[() => String] = for {
    mark <- PlanMarks.explicit(plan) if !subject.exists(_ eq plan)
    owner <- session
  } yield () =>
    walk.hash.of(walk.upstream(mark, new PlanSubject(walk.scope, owner, plan)), value(plan.output))

  private def step(plan: LogicalPlan): Trace = {
    val name = walk.nextStep(plan.nodeName)
    val outerRole = role
    role = name
    val own = walk.traced(node(walk.hash.hasher(), plan).hex())
    role = outerRole
    walk.evidence.note(Component("step", name, own.digest, PlanDigest.site(plan)))
    val whole = walk.traced(walk.hash.of((own +: plan.children.map(of)).map(walk.use): _*))
    session.foreach(CachedPlans.check(walk, _, plan, whole, name))
    whole
  }

  private def node(hasher: Hasher, node: TreeNode[_]): Hasher = {
    hasher.text(node.getClass.getName)
    PlanDoubts.of(node).foreach(walk.evidence.note)
    if (PlanDoubts.showsPaths(node)) walk.observesPaths()
    if (!SparkClasses.contains(node.getClass)) walk.code.uses(node.getClass)
    node match {
      case attribute: AttributeReference =>
        feed(
          hasher,
          Seq[Any](attribute.name, attribute.dataType, attribute.nullable, attribute.exprId)
        )
        feed(hasher, attribute.metadata)
      case alias: Alias =>
        feed(hasher, Seq[Any](alias.child, alias.name, alias.exprId, alias.explicitMetadata))
      case Literal(value, dataType) => data.feed(feed(hasher, dataType), value, dataType)
      // The names of these carry a counter too.
      case variable: NamedLambdaVariable =>
        feed(hasher, Seq[Any](variable.dataType, variable.nullable, variable.exprId))
      case variable: UnresolvedNamedLambdaVariable => id(hasher, variable.nameParts)
      case variable: LambdaVariable =>
        id(feed(hasher, Seq[Any](variable.dataType, variable.nullable)), ("lambda", variable.id))
      case relation: LocalRelation =>
        val schema = relation.schema
        feed(hasher, relation.output).number(relation.data.size.toLong)
        relation.data.foldLeft(hasher)(data.feed(_, _, schema))
      case relation: LogicalRelation =>
        feed(hasher, relation.output).text(Relations.digest(walk, this, relation))
      case relation: DataSourceV2Relation =>
        val table = relation.table
        feed(hasher, Seq[Any](relation.output, table.getClass, table.name(), relation.options))
      case scan: LogicalRDD =>
        feed(hasher, Seq[Any](scan.output, scan.outputPartitioning, scan.outputOrdering, scan.rdd))
      case _ =>
        noteCalls(node)
        arguments(hasher, node)
    }
  }

  private def arguments(hasher: Hasher, node: TreeNode[_]): Hasher = {
    val seed = Seeds.of(node)
    val operation = node.nodeName.toLowerCase(java.util.Locale.ROOT)
    seed.foreach(known =>
      hasher.text(known.fold(walk.unseeded(operation))(walk.seed(_, operation)))
    )
    val inputs = node match {
      case plan: LogicalPlan => plan.children
      case _                 => Nil
    }
    def isInput(value: Any): Boolean = inputs.exists(_ eq value.asInstanceOf[AnyRef])
    node.productElementNames.zip(node.productIterator).foreach {
      case (name, value) if seed.nonEmpty && Seeds.isSeed(node, name, value) => ()
      case ("cteId" | "loopId" | "id", cte: Long) if PlanDigest.isCte(node)  => id(hasher, cte)
      // Inputs are added by `step`, so that a step's own digest changes only with the step.
      case (_, value) if isInput(value) => hasher.text("input")
      case (_, values: Seq[_]) if inputs.nonEmpty && values.nonEmpty && values.forall(isInput) =>
        hasher.number(values.size.toLong)
      case (_, value) => feed(hasher, value)
    }
    hasher
  }

  /** Generated code calls these by name, so no bytecode shows the call. */
  private def noteCalls(node: TreeNode[_]): Unit = node match {
    case call: StaticInvoke => walk.code.calls(call.staticObject, call.functionName)
    case call: Invoke if call.targetObject.resolved =>
      call.targetObject.dataType match {
        case ObjectType(target) => walk.code.calls(target, call.functionName)
        case _                  => ()
      }
    case _ => ()
  }

  private def id(hasher: Hasher, id: Any): Hasher =
    hasher.number(walk.ordinal(id))

  private def feed(hasher: Hasher, value: Any): Hasher = value match {
    case null               => hasher.text("null")
    case text: String       => hasher.text("text").text(text)
    case plan: LogicalPlan  => hasher.text(walk.use(of(plan)))
    case tree: TreeNode[_]  => node(hasher, tree)
    case exprId: ExprId     => id(hasher, exprId)
    case dataType: DataType => hasher.text(typeDigest(dataType))
    case metadata: Metadata => hasher.text(PlanDigest.withoutDatasetIds(metadata))
    case _: Boolean | _: Int | _: Long | _: Double | _: Enumeration#Value =>
      hasher.text(value.getClass.getName).text(value.toString)
    case SparkLine.SharedOperand(counter) => id(hasher, ("common", counter))
    // Where a node was written, and when a view was made, say nothing about rows.
    case _: Origin | _: QueryContext => hasher
    case table: CatalogTable         => feed(hasher, Seq(table.identifier, table.viewSQLConfigs))
    case options: CaseInsensitiveStringMap => feed(hasher, options.asScala.toMap)
    case attributes: AttributeSet          => feed(hasher, attributes.toSeq)
    case map: Map[_, _] if map.keys.forall(_.isInstanceOf[String]) =>
      feed(hasher, map.toSeq.sortBy(_._1.toString))
    case values: collection.Seq[_] => values.foldLeft(hasher.number(values.size.toLong))(feed)
    case product: Product if PlanDigest.isPlainData(product) =>
      // A SQL function notes when it was created.
      val arguments = product.productElementNames.zip(product.productIterator).collect {
        case (name, argument) if name != "createTimeMs" => argument
      }
      arguments.foldLeft(hasher.text(product.getClass.getName))(feed)
    case other => hasher.text(walk.code.value(other, role))
  }

  private def typeDigest(dataType: DataType): String = Option(types.get(dataType)).getOrElse {
    val digest = value(dataType match {
      case StructType(fields)              => fields.toSeq
      case ArrayType(element, nullable)    => Seq[Any](element, nullable)
      case MapType(key, element, nullable) => Seq[Any](key, element, nullable)
      case ObjectType(cls) =>
        walk.code.uses(cls)
        cls
      case udt: PythonUserDefinedType =>
        Seq[Any](
          udt.sqlType,
          walk.python.pickle(Base64.getMimeDecoder.decode(udt.serializedPyClass))
        )
      case udt: UserDefinedType[_] =>
        Seq[Class[_]](udt.getClass, udt.userClass).foreach(walk.code.uses)
        Seq[Any](udt.getClass, udt.sqlType)
      case atomic => s"${atomic.getClass.getName} $atomic ${atomic.catalogString}"
    })
    types.put(dataType, digest)
    digest
  }
}

private object PlanDigest {

  /** `df("c")` stamps its column with a counter that tells the sides of a self-join apart. */
  private def withoutDatasetIds(metadata: Metadata): String =
    if (metadata == Metadata.empty) ""
    else {
      val kept = new MetadataBuilder().withMetadata(metadata)
      val rest = kept.remove("__dataset_id").remove("__col_position").build()
      if (rest == Metadata.empty) "" else rest.json
    }

  private def isCte(node: TreeNode[_]): Boolean =
    node.nodeName.startsWith("CTERelation") || node.nodeName.startsWith("UnionLoop")

  /** Tuples, options and Spark's case classes: all that they are is their arguments. */
  def isPlainData(value: Any): Boolean = value match {
    case _: PythonFunction => false
    case _: Option[_]      => true
    case _: Product =>
      value.getClass.getName.startsWith("scala.Tuple") || SparkClasses.contains(value.getClass)
    case _ => false
  }

  private def site(plan: LogicalPlan): Option[String] =
    SparkLine
      .caller(plan)
      .filter(frame => frame.getLineNumber > 0 && !frame.getClassName.startsWith("jdk."))
      .map(frame => s"${frame.getFileName}:${frame.getLineNumber}")
}
