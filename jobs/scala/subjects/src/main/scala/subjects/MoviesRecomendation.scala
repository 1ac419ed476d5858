package subjects

import scala.util.Try

import org.apache.spark.rdd.RDD

/** The name is spelled as in the paper. */
object MoviesRecomendation {

  /** Two movies, with the cosine similarity of their scores and the number of pairs of scores. */
  type Similarity = ((Int, Int), (Double, Int))

  def similarities(ratings: RDD[String]): RDD[Similarity] = {
    val byUser = ratings.flatMap(parse(_))
    byUser
      .join(byUser)
      .filter { case (_, ((left, _), (right, _))) => left < right }
      .map { case (_, ((left, x), (right, y))) => ((left, right), (x, y)) }
      .groupByKey()
      .mapValues(cosine)
      .sortByKey()
  }

  /** A line for each movie: its id, and then those of the `n` most similar. */
  def recommendations(
      similarities: RDD[Similarity],
      minSimilarity: Double = 0.9,
      minPairs: Int = 900,
      n: Int = 10
  ): RDD[String] =
    similarities
      .filter { case (_, (similarity, pairs)) => similarity > minSimilarity && pairs > minPairs }
      .flatMap { case ((a, b), (similarity, _)) =>
        Array((a, (b, similarity)), (b, (a, similarity)))
      }
      .groupByKey()
      .sortByKey()
      .map { case (movie, others) =>
        (movie :: others.toList.sortBy(_._2).reverse.take(n).map(_._1)).mkString(",")
      }

  private def parse(line: String): Option[(Int, (Int, Double))] = {
    val fields = line.split(",")
    Try((fields(0).toInt, (fields(1).toInt, fields(2).toDouble))).toOption
  }

  private def cosine(scores: Iterable[(Double, Double)]): (Double, Int) = {
    val (xs, ys) = scores.toList.unzip
    val lengths = math.sqrt(xs.map(x => x * x).sum) * math.sqrt(ys.map(y => y * y).sum)
    val product = scores.map { case (x, y) => x * y }.sum
    (if (lengths == 0) 0.0 else product / lengths, scores.size)
  }
}
