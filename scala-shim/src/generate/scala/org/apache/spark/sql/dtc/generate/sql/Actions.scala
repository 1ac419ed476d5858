package org.apache.spark.sql.dtc.generate.sql

import java.util.concurrent.ConcurrentLinkedQueue

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.plans.logical.{Command, LogicalPlan}
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.dtc.generate.flow.UsageError
import org.apache.spark.sql.execution.QueryExecution
import org.apache.spark.sql.util.QueryExecutionListener

/** Until `stop`, notes the queries that a session runs, and lets it change no file or table. */
private[sql] final class Actions(spark: SparkSession) extends QueryExecutionListener {
  private val seen = new ConcurrentLinkedQueue[LogicalPlan]
  @volatile private var refusal = Option.empty[UsageError]

  /** A command is optimized before it runs. */
  private val guard = new Rule[LogicalPlan] {
    def apply(plan: LogicalPlan): LogicalPlan = plan match {
      case command: Command if !command.nodeName.matches(Actions.Harmless) =>
        refusal = Some(Actions.refuse(command.nodeName))
        throw refusal.get
      case _ => plan
    }
  }

  spark.listenerManager.register(this)
  spark.experimental.extraOptimizations :+= guard

  def plans: Seq[LogicalPlan] = {
    spark.sparkContext.listenerBus.waitUntilEmpty()
    seen.toArray(Array.empty[LogicalPlan]).toSeq
  }

  /** Throws if a command was refused, even one whose error the function caught. */
  def stop(): Unit = {
    spark.listenerManager.unregister(this)
    spark.experimental.extraOptimizations = spark.experimental.extraOptimizations.filter(_ ne guard)
    refusal.foreach(error => throw error)
  }

  def onSuccess(name: String, query: QueryExecution, nanos: Long): Unit =
    // Spark 4 also reports the making of an RDD, which runs nothing.
    if (name != "rdd" && !query.analyzed.isInstanceOf[Command]) seen.add(query.analyzed)

  def onFailure(name: String, query: QueryExecution, error: Exception): Unit = ()
}

private object Actions {
  private val Harmless =
    "(Show|Describe|Explain|Refresh|Cache|Uncache|ClearCache|Reset|Noop|NoOp|Add(Jar|File)).*|" +
      "Set(Command|Catalog.*|NamespaceCommand)|.*(Variable|TempView|Function).*|CreateViewCommand"

  private def refuse(command: String) = new UsageError(
    s"The function changes a file or a table ($command), and made-up rows must not get there. " +
      "Move the writing to its caller, and name a function that returns the DataFrame."
  )
}
