package bigtest

import org.apache.spark.rdd.RDD

object IncomeAggregate {

  /** The sum of the incomes below 300. A line is an amount, perhaps after a dollar sign. */
  def total(lines: RDD[String]): Int =
    lines
      .map(line => if (line.substring(0, 1) == "$") line.substring(1) else line)
      .map(_.toInt)
      .filter(_ < 300)
      .reduce(_ + _)
}
