package subjects

import org.apache.spark.rdd.RDD

object ScanQuery {
  def highlyRanked(rankings: RDD[String]): RDD[(String, Int)] =
    rankings
      .map(Ranking.parse)
      .filter(_.rank > 300)
      .map(ranking => (ranking.url, ranking.rank))
}
