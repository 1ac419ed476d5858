package bigtest

import org.apache.spark.rdd.RDD

object PigMixL2 {

  /** The user and the revenue of each page view by a known user. */
  def revenues(pageViews: RDD[String], users: RDD[String]): RDD[String] = {
    val views = pageViews.map(line => (line.split(",")(0), line.split(",")(6)))
    val known = users.map(_.split(",")(0)).map(user => (user, 1))
    views.join(known).map { case (user, (revenue, _)) => s"$user,$revenue" }
  }
}
