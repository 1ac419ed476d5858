package sparkdtc.temporal

import scala.reflect.ClassTag

import org.apache.spark.SparkContext
import org.apache.spark.sql.dtc.streams.{Held, Scratch}
import org.apache.spark.streaming.dstream.DStream
import org.apache.spark.streaming.dtc.DStreamRun

import sparkdtc.internal.temporal.{Property, Subject, Wrong}

/** Checks a function of DStreams. Each stream gets a streaming context of its own. It throws unless
  * every stream satisfies the formula.
  */
object checkDStream {
  def apply[I: ClassTag, O: ClassTag](
      sc: SparkContext,
      streams: StreamGen[I],
      options: PropertyOptions = PropertyOptions()
  )(subject: DStream[I] => DStream[O])(formula: Formula[Batch[I, O]]): Checked = {
    Wrong.unless(
      options.restartEvery.isEmpty && options.conf.isEmpty,
      "restartEvery and conf are for Structured Streaming. Leave them out for a DStream."
    )
    val settings = sc.getConf
    val scratch = new Scratch(sc, settings.getOption(Scratch.Setting))
    val newSubject = () =>
      new Subject[I, O] {
        private val run = new DStreamRun(sc, scratch, options.batchInterval.toMillis, subject)

        override def step(batch: Seq[I]): (Records[I], Records[O]) = {
          // Two RDDs, because the subject may cache its own, and have it dropped later.
          val output = run.step(sc.parallelize(batch, options.partitions))
          (new Records(Held.local(sc, batch, options.partitions)), new Records(output))
        }

        override def close(): Unit = run.close()
      }
    try new Property(streams, formula, options, settings.getOption, newSubject).check()
    finally scratch.close()
  }
}
