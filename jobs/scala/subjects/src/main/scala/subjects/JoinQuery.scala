package subjects

import org.apache.spark.rdd.RDD

object JoinQuery {

  /** Each address with its revenue and the mean rank of its pages, the highest revenue first. */
  def bestVisitors(rankings: RDD[String], visits: RDD[String]): RDD[(String, Float, Int)] = {
    val visitsByUrl = visits
      .map(Visit.parse)
      .filter(visit => visit.date > "1980-01-01" && visit.date < "1980-04-01")
      .map(visit => (visit.url, visit))
    rankings
      .map(Ranking.parse)
      .map(ranking => (ranking.url, ranking))
      .join(visitsByUrl)
      .values
      .map { case (ranking, visit) => (visit.ip, (visit.revenue, ranking.rank)) }
      .groupByKey()
      .map { case (ip, all) => (ip, all.map(_._1).sum, all.map(_._2).sum / all.size) }
      .sortBy(_._2, ascending = false)
  }
}
