package org.apache.spark.sql.dtc.blocks

import org.apache.spark.sql.catalyst.FunctionIdentifier
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.trees.TreeNode
import org.apache.spark.sql.dtc.compat.{SparkLine, SparkSession}

/** Functions and variables that a block's SQL finds in the session by name, where its key cannot. */
private object SessionObjects {
  private val SqlFunction = "SQL\\w*Function\\w*".r
  private val NameArguments = Set("udfName", "udafName", "aggregatorName")

  def usedBy(node: TreeNode[_]): Option[String] = SparkSession.getActiveSession.flatMap { session =>
    val state = session.sessionState
    node match {
      case _ if SqlFunction.matches(node.getClass.getSimpleName) =>
        Some("a function defined in SQL")
      // Analysis leaves no trace of a variable that names a column or a table.
      case plan: LogicalPlan if plan.origin.sqlText.nonEmpty && SparkLine.hasVariables(session) =>
        Some("SQL text in a session that has variables")
      case _ if node.nodeName == "VariableReference" => Some("a session variable")
      case _ =>
        functionName(node)
          .filter(name => state.catalog.isTemporaryFunction(FunctionIdentifier(name)))
          .map(name => s"the registered function $name")
    }
  }

  private def functionName(node: TreeNode[_]): Option[String] = {
    val isPython = node.getClass.getSimpleName.startsWith("Python")
    node.productElementNames.zip(node.productIterator).collectFirst {
      case (argument, Some(name: String)) if NameArguments(argument) => name
      case ("name", name: String) if isPython                        => name
    }
  }
}
