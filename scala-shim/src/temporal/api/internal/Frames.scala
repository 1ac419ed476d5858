package sparkdtc.internal.temporal

import scala.reflect.ClassTag

import org.apache.spark.sql.{DataFrame, Dataset, Encoder, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.encoders.encoderFor
import org.apache.spark.sql.dtc.streams.{Held, QueryRun, Stage}
import org.apache.spark.sql.types.StructType

import sparkdtc.temporal._

/** Subjects that are made of Datasets. */
private[sparkdtc] object Frames {
  private val Modes = Seq("append", "update", "complete")

  /** One input of a subject: the records of a batch that `select` takes, as Spark's rows. */
  final class Source[I, A](encoder: Encoder[A], select: Seq[I] => Seq[A]) {
    private val write = encoderFor(encoder).createSerializer()

    def schema: StructType = encoder.schema

    def rows(batch: Seq[I]): Seq[InternalRow] = select(batch).map(write(_).copy()).toVector
  }

  def check[I, O](
      spark: SparkSession,
      streams: StreamGen[I],
      formula: Formula[Batch[I, O]],
      options: PropertyOptions
  )(newSubject: Stage => Subject[I, O]): Checked = {
    Wrong.unless(
      !spark.getClass.getName.contains(".connect."),
      "Properties need a Spark context, which Spark Connect lacks. Run them on a master."
    )
    val stage = new Stage(spark, options.partitions, options.batchInterval.toMillis, options.conf)
    try
      new Property(streams, formula, options, spark.conf.getOption, () => newSubject(stage)).check()
    finally stage.close()
  }

  final class Query[I: ClassTag, O](
      stage: Stage,
      sources: Seq[Source[I, _]],
      mode: String,
      restartEvery: Option[Int],
      build: Seq[DataFrame] => Dataset[O]
  ) extends Subject[I, O] {
    Wrong.unless(Modes.contains(mode), s"The mode is $mode. Choose among ${Modes.mkString(", ")}.")

    private val run = new QueryRun(stage, sources.map(_.schema), mode)
    private var output =
      try start()
      catch { case failure: Throwable => run.close(); throw failure }

    override def restartsAfter(batches: Int): Boolean = {
      val isDue = batches > 0 && restartEvery.exists(batches % _ == 0)
      if (isDue) {
        run.stop()
        output = start()
      }
      isDue
    }

    override def step(batch: Seq[I]): (Records[I], Records[O]) =
      (inputOf(stage, batch), output.of(run.step(sources.map(_.rows(batch)))))

    override def close(): Unit = run.close()

    private def start(): Output[O] = {
      val result = build(sources.indices.map(run.source))
      run.start(result)
      new Output(stage, result)
    }
  }

  final class Plain[I: ClassTag, O](
      stage: Stage,
      source: Source[I, I],
      build: DataFrame => Dataset[O]
  ) extends Subject[I, O] {
    private val shelf = new Held.Shelf

    override def step(batch: Seq[I]): (Records[I], Records[O]) = {
      val rows = stage.spark.sparkContext.parallelize(source.rows(batch), stage.partitions)
      val result = build(stage.frame(rows, source.schema))
      val held = shelf.keepRows(stage.inFirstBatch(result))
      (inputOf(stage, batch), new Output(stage, result).of(held))
    }

    override def close(): Unit = shelf.clear()
  }

  private def inputOf[I: ClassTag](stage: Stage, batch: Seq[I]): Records[I] =
    new Records(Held.local(stage.spark.sparkContext, batch, stage.partitions))

  private final class Output[O](stage: Stage, result: Dataset[O]) {
    private val query = result.queryExecution
    private val encoder = encoderFor(result.encoder)
      .resolveAndBind(query.analyzed.output, query.sparkSession.sessionState.analyzer)
    private val read = encoder.createDeserializer()

    def of(rows: Held[InternalRow]): Records[O] = {
      val shipped = encoder
      val spread =
        () => rows.rdd.mapPartitions(_.map(shipped.createDeserializer()))(shipped.clsTag)
      val held = new Held(spread, rows.count, rows.first.map(read))
      new Records(held, Some(() => stage.frame(rows.rdd, result.schema)))
    }
  }
}
