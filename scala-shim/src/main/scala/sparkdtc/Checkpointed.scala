package sparkdtc

import org.apache.spark.sql.dtc.Probe
import org.apache.spark.sql.dtc.blocks.ScalaBlocks

import sparkdtc.internal.{MarkOptions, Stack}

/** The block form, for code that runs jobs while it builds its result: GraphX, loops, RDD sorts.
  *
  * {{{
  * val ranks = dtCheckpointed(path) { GraphLoader.edgeListFile(sc, path).pageRank(1e-4).vertices }
  * }}}
  */
final class Checkpointed private[sparkdtc] (options: Option[String] => MarkOptions) {

  /** Keys the block's code, what it captures, `inputs` and the files that it reads through Spark.
    * On a hit the block does not run. On a miss it runs at once, and its stored result is returned.
    */
  def apply[T, R](inputs: Any*)(block: => T)(implicit result: BlockResult[T, R]): R = {
    val chosen = options(Stack.userLine())
    if (Probe.admits(chosen)) ScalaBlocks.run(chosen, inputs, () => block, result)
    else result.plain(block)
  }

  /** The same with the options of `dtCheckpoint`. */
  def withOptions(
      hashInput: Boolean = true,
      name: String = "",
      format: String = "",
      version: String = "",
      freeze: Boolean = false
  ): Checkpointed = new Checkpointed(MarkOptions.of(_, hashInput, name, format, version, freeze))
}
