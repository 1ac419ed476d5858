package sparkdtc.internal.equality

import org.apache.spark.SparkException
import org.apache.spark.sql.types.StructType

import sparkdtc.{EqualityOptions, RowDiff}
import sparkdtc.RowDiff.Cell
import sparkdtc.internal.equality.Inputs._
import sparkdtc.internal.equality.OnExecutors.Source
import sparkdtc.internal.equality.Value.Struct

/** The steps of a comparison: options, schemas, one evaluation, rows, report. */
private[sparkdtc] object Comparison {

  def ofSchemas(actual: StructType, expected: StructType, options: EqualityOptions): RowDiff = {
    Options.check(options)
    criteriaFor(actual, expected, options).left.getOrElse(RowDiff("equal"))
  }

  def ofRows(actual: Input, expected: Input, options: EqualityOptions): RowDiff = {
    Options.check(options)
    val schemas = actual.schema.toSeq ++ expected.schema
    if (schemas.isEmpty)
      elementMismatch(actual, expected, options).getOrElse(read(actual, expected, options, None))
    else
      criteriaFor(schemas.head, schemas.last, options)
        .fold(
          identity,
          criteria =>
            withSettingsOf(actual, expected)(read(actual, expected, options, Some(criteria)))
        )
  }

  private[equality] def criteriaFor(
      actual: StructType,
      expected: StructType,
      options: EqualityOptions
  ): Either[RowDiff, Criteria] = {
    val paths = Paths.inSchemas(Seq(actual, expected), options)
    val (shape, differences) = Shape.align(actual, expected, paths.selection, options)
    if (differences.nonEmpty)
      Left(schemaDiff(differences, options, Hints.forSchemas(actual, expected, paths, options)))
    else if (shape.members.isEmpty && actual.nonEmpty)
      Usage.fail("No column is left to compare. Ignore fewer, or compare the counts.")
    else {
      Judge.checkKeys(paths, Some(shape))
      Right(Criteria(options, paths, Some(shape)))
    }
  }

  private def schemaDiff(cells: Seq[Cell], options: EqualityOptions, hint: Option[String]) =
    RowDiff("schema", options = Options.describe(options), schema = cells, hint = hint)

  /** All that an RDD knows of its type is the class of its elements. */
  private def elementMismatch(actual: Input, expected: Input, options: EqualityOptions) = {
    val numbers = Set("byte", "short", "int", "long", "float", "double")
    val classes = Seq(actual, expected).collect { case Distributed(rdd) =>
      rdd.toJavaRDD().classTag.runtimeClass.getName
    }
    Some(classes.filter(numbers).distinct).collect {
      case Seq(ours, theirs) if options.types == "strict" =>
        schemaDiff(Seq(Cell("value", ours, theirs)), options, Some("types=widen"))
    }
  }

  private def read(
      actual: Input,
      expected: Input,
      options: EqualityOptions,
      known: Option[Criteria]
  ) = {
    val shape = known.flatMap(_.shape)
    val codec = new Codec(shape.fold(IndexedSeq.empty[IndexedSeq[String]])(_.allNames))
    val objects =
      new Objects((actual.schema ++ expected.schema).toList.flatMap(Types.udts), shape.isEmpty)
    val sides = Seq[(Input, Side)](actual -> Side.Actual, expected -> Side.Expected)
    val inputs = sides.map { case (input, side) => rows(input, shape, side, objects) }
    // The driver has shown that it can hold as many rows as a list has.
    val listed = Some(expected).collect { case Listed(all) if options.driverRows > 0 => all.size }
    val most = options.driverRows + 2L * listed.getOrElse(0)
    unwrappingUsage(Held.using(inputs, codec, most) { held =>
      lazy val samples = held.flatMap(_.first).map(Schemaless.row)
      val criteria = known.getOrElse(Criteria(options, Paths.inRows(samples, options), None))
      Judge.checkKeys(criteria.paths, shape)
      val sources = sides.zip(held).map { case ((input, side), rows) =>
        Source(rows, side, preparation(input, side, criteria, samples.headOption))
      }
      val isSmall = held.forall(_.atHand.nonEmpty) && held.map(_.size).sum <= most
      val findings = actual.context.filterNot(_ => isSmall) match {
        case Some(sc) => OnExecutors.compare(sc, sources, criteria, codec)
        case None     => onDriver(sources, criteria)
      }
      Report.of(findings, held.head.size, held.last.size, criteria)
    })
  }

  private def onDriver(sources: Seq[Source], criteria: Criteria): Findings = {
    val entries = sources.map { source =>
      source.held.collect().zipWithIndex.map { case (row, position) =>
        Entry(source.prepare(row), if (criteria.options.ordered) position.toLong else -1, 1)
      }
    }
    new Judge(criteria).compare(entries.head, entries.last, new Findings(criteria.options.maxRows))
  }

  private[equality] def preparation(
      input: Input,
      side: Side,
      criteria: Criteria,
      sample: => Option[Struct]
  ): Value => Struct = {
    val (byPosition, byName) =
      (criteria.options.ignoreColumnNames, criteria.options.ignoreColumnOrder)
    (input, criteria.shape) match {
      case (_: Frame, _) => Schemaless.row
      case (_, Some(shape)) =>
        val fit = new Fit(side, byPosition || input.schema.nonEmpty)
        value => Schemaless.row(fit.row(value, shape))
      case _ =>
        val model = if (byPosition || input.isInstanceOf[Listed]) sample else None
        val selection = criteria.paths.selection
        value => {
          val row = Schemaless.row(value)
          val named = model.fold[Value](row)(Schemaless.namedLike(row, _, byPosition))
          val selected = Schemaless.row(Schemaless.select(named, selection, byName))
          if (selected.values.isEmpty && row.values.nonEmpty)
            Usage.fail("No column is left to compare. Ignore fewer, or compare the counts.")
          selected
        }
    }
  }

  /** A wrong call may first show in a task. Any other failure of a job is the caller's to see. */
  private def unwrappingUsage[T](body: => T): T =
    try body
    catch {
      case failed: SparkException if failed.getCause.isInstanceOf[WrongUsage] =>
        throw failed.getCause
    }
}
