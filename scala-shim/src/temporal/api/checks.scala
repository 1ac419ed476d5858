package sparkdtc.temporal

import org.apache.spark.sql.{Dataset, Encoder, SparkSession}

import sparkdtc.internal.temporal.{Frames, Wrong}
import sparkdtc.internal.temporal.Frames.Source

/** Checks a Structured Streaming query in the output mode `append`, `update` or `complete`. Each
  * stream gets a query and a checkpoint of its own. It throws unless every stream satisfies the formula.
  */
object checkQuery {
  def apply[I, O](
      spark: SparkSession,
      streams: StreamGen[I],
      mode: String = "append",
      options: PropertyOptions = PropertyOptions()
  )(subject: Dataset[I] => Dataset[O])(formula: Formula[Batch[I, O]])(implicit
      encoder: Encoder[I]
  ): Checked = Frames.check(spark, streams, formula, options) { stage =>
    val sources = Seq(new Source[I, I](encoder, identity))
    new Frames.Query[I, O](
      stage,
      sources,
      mode,
      options.restartEvery,
      all => subject(all.head.as[I])
    )(
      encoder.clsTag
    )
  }
}

/** [[checkQuery]] with two inputs, whose batches arrive together. A formula tells them apart by
  * `input.left` and `input.right`.
  */
object checkJoin {
  def apply[L, R, O](
      spark: SparkSession,
      left: StreamGen[L],
      right: StreamGen[R],
      mode: String = "append",
      options: PropertyOptions = PropertyOptions()
  )(subject: (Dataset[L], Dataset[R]) => Dataset[O])(formula: Formula[Batch[Either[L, R], O]])(
      implicit
      leftEncoder: Encoder[L],
      rightEncoder: Encoder[R]
  ): Checked = {
    type Both = Either[L, R]
    val streams = left.mapRecords[Both](Left(_)) + right.mapRecords[Both](Right(_))
    val sources = Seq[Source[Both, _]](
      new Source[Both, L](leftEncoder, _.flatMap(_.left.toSeq)),
      new Source[Both, R](rightEncoder, _.flatMap(_.toSeq))
    )
    Frames.check(spark, streams, formula, options) { stage =>
      val build = (all: Seq[Dataset[_]]) => subject(all.head.as[L], all.last.as[R])
      new Frames.Query[Both, O](stage, sources, mode, options.restartEvery, build)
    }
  }
}

/** Checks a function of ordinary Datasets on generated batches. The formula reads that one batch. */
object checkBatch {
  def apply[I, O](
      spark: SparkSession,
      batches: BatchGen[I],
      options: PropertyOptions = PropertyOptions()
  )(subject: Dataset[I] => Dataset[O])(formula: Formula[Batch[I, O]])(implicit
      encoder: Encoder[I]
  ): Checked = {
    Wrong.unless(options.restartEvery.isEmpty, "One batch cannot restart. Leave out restartEvery.")
    Frames.check(spark, StreamGen.now(batches), formula, options) { stage =>
      new Frames.Plain[I, O](stage, new Source[I, I](encoder, identity), all => subject(all.as[I]))(
        encoder.clsTag
      )
    }
  }
}
