package subjects

import scala.util.Try

import org.apache.spark.rdd.RDD

object MovieLensExploration {
  final case class Rating(user: Int, movie: Int, score: Double, time: Long)
  final case class Movie(id: Int, title: String, year: Int, genres: List[String])
  final case class Tag(user: Int, movie: Int, tag: String, time: Long)

  /** A movie's id, title and year. */
  type Key = (Int, String, Int)

  /** The count, mean, minimum and maximum of its scores. */
  type Scores = (Int, Double, Double, Double)

  /** The same, and then the weighted rating. */
  type Weighted = (Int, Double, Double, Double, Double)

  private val Year = "\\((\\d+)\\)".r
  private val Genres = ("Action Adventure Animation Children Comedy Crime Documentary Drama " +
    "Fantasy Film-Noir Horror Musical Mystery Romance Sci-Fi Thriller War Western").split(" ").toSet

  def load(
      ratings: RDD[String],
      movies: RDD[String],
      tags: RDD[String]
  ): (RDD[Rating], RDD[Movie], RDD[Tag]) = (
    ratings.flatMap(read(_)(f => Rating(f(0).toInt, f(1).toInt, f(2).toDouble, f(3).toLong))),
    movies.flatMap(read(_)(f => Movie(f(0).toInt, f(1), yearOf(f(1)), genresOf(f(2))))),
    tags.flatMap(read(_)(f => Tag(f(0).toInt, f(1).toInt, f(2), f(3).toLong)))
  )

  /** Counts and years, the highest count first. */
  def moviesPerYear(movies: RDD[Movie]): RDD[(Int, Int)] =
    movies
      .map(movie => (movie.year, 1))
      .reduceByKey(_ + _)
      .map(_.swap)
      .sortByKey(ascending = false)

  def topGenrePerYear(movies: RDD[Movie]): RDD[(Int, (String, Int))] =
    movies
      .flatMap(movie => movie.genres.map(genre => ((movie.year, genre), 1)))
      .reduceByKey(_ + _)
      .map { case ((year, genre), count) => (year, (genre, count)) }
      .reduceByKey((a, b) => if (a._2 > b._2) a else b)

  def scores(movies: RDD[Movie], ratings: RDD[Rating]): RDD[(Key, Scores)] =
    movies
      .map(movie => (movie.id, movie))
      .join(ratings.map(rating => (rating.movie, rating)))
      .map { case (id, (movie, rating)) => ((id, movie.title, movie.year), rating.score) }
      .groupByKey()
      .map { case (key, all) => (key, (all.size, all.sum / all.size, all.min, all.max)) }

  def meanOfMeans(scores: RDD[(Key, Scores)]): Double = {
    val (sum, count) = scores
      .map { case (_, (_, mean, _, _)) => (mean, 1) }
      .reduce((a, b) => (a._1 + b._1, a._2 + b._2))
    sum / count
  }

  /** A movie's rating is its mean, drawn towards `c` as if `m` more users had given that. */
  def bestPerDecade(
      scores: RDD[(Key, Scores)],
      m: Double,
      c: Double
  ): RDD[(Int, (String, Weighted))] =
    scores
      .map { case (key, (count, mean, min, max)) =>
        (key, (count, mean, min, max, count / (count + m) * mean + m / (count + m) * c))
      }
      .map { case ((_, title, year), weighted) => (year / 10 * 10, (title, weighted)) }
      .groupByKey()
      .map { case (decade, all) => (decade, all.reduce((a, b) => if (a._2._5 > b._2._5) a else b)) }
      .sortByKey()

  def tagsPerGenre(movies: RDD[Movie], tags: RDD[Tag]): RDD[(String, (String, Int))] =
    movies
      .map(movie => (movie.id, movie))
      .join(tags.map(tag => (tag.movie, tag.tag)))
      .flatMap { case (_, (movie, tag)) => movie.genres.map(genre => ((genre, tag), 1)) }
      .reduceByKey(_ + _)
      .map { case ((genre, tag), count) => (genre, (tag, count)) }
      .sortByKey()

  def topTags(counts: RDD[(String, (String, Int))]): RDD[(String, List[(String, Int)])] =
    counts
      .groupByKey()
      .map { case (genre, all) => (genre, all.toList.sortBy(_._2).reverse.take(5)) }

  private def read[A](line: String)(make: Array[String] => A): Option[A] =
    Try(make(line.split(","))).toOption

  private def yearOf(title: String): Int =
    Year.findAllMatchIn(title).toList.lastOption.fold(-1)(_.group(1).toInt)

  private def genresOf(field: String): List[String] =
    field.split("\\|").toList.map(_.trim).filter(Genres)
}
