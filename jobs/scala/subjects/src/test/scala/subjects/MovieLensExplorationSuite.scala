package subjects

class MovieLensExplorationSuite extends SubjectSuite {
  import MovieLensExploration._

  private def movie(id: Int, year: Int, genres: String*) = Movie(id, s"M$id", year, genres.toList)

  private def scored(id: Int, year: Int, count: Int, mean: Double): (Key, Scores) =
    ((id, s"M$id", year), (count, mean, 0.5, 5.0))

  private def twice(line: String) = rdd("a header", line, line)

  test("reads records, equal ones too, and skips what is none") {
    val (ratings, movies, tags) =
      load(twice("7,2,3.5,99"), twice("2,Up (1) (2009),Drama| War|IMAX"), twice("7,2,fun,99"))
    assertRows(ratings)(Seq.fill(2)(Rating(7, 2, 3.5, 99)): _*)
    assertRows(movies)(Seq.fill(2)(Movie(2, "Up (1) (2009)", 2009, List("Drama", "War"))): _*)
    assertRows(tags)(Seq.fill(2)(Tag(7, 2, "fun", 99)): _*)
  }

  test("gives a movie without a year -1") {
    val (_, movies, _) = load(rdd[String](), rdd("2,Up,Drama"), rdd[String]())
    assertRows(movies)(Movie(2, "Up", -1, List("Drama")))
  }

  test("counts each year's movies, the highest count first") {
    val counts = Seq(3 -> 1990, 6 -> 1991, 1 -> 1992, 5 -> 1993, 2 -> 1994, 4 -> 1995)
    val movies = counts.flatMap { case (count, year) => Seq.fill(count)(movie(1, year)) }
    assertOrdered(moviesPerYear(rdd(movies: _*)))(counts.sorted.reverse: _*)
  }

  test("finds each year's most frequent genre") {
    val years = 1990 to 1997
    val movies = years.flatMap { year =>
      Seq(movie(1, year, "War", "Drama"), movie(2, year, "Drama"), movie(3, year, "Crime", "Drama"))
    }
    assertRows(topGenrePerYear(rdd(movies: _*)))(years.map(year => (year, ("Drama", 3))): _*)
  }

  test("counts a movie's first genre too") {
    assertRows(topGenrePerYear(rdd(movie(1, 1990, "War"))))((1990, ("War", 1)))
  }

  test("sums up the scores of each movie that has some") {
    val ratings = rdd(Rating(7, 2, 4.0, 0), Rating(8, 2, 2.0, 0), Rating(7, 9, 5.0, 0))
    assertRows(scores(rdd(movie(2, 1990), movie(3, 1991)), ratings))(
      ((2, "M2", 1990), (2, 3.0, 2.0, 4.0))
    )
  }

  test("counts equal movies and equal ratings twice") {
    val (movies, ratings) = (Seq.fill(2)(movie(2, 1990)), Seq.fill(2)(Rating(7, 2, 4.0, 0)))
    assertRows(scores(rdd(movies: _*), rdd(ratings: _*)))(((2, "M2", 1990), (4, 4.0, 4.0, 4.0)))
  }

  test("averages the means, equal ones too") {
    val all = rdd(scored(1, 1990, 9, 2), scored(2, 1990, 1, 2), scored(3, 1990, 1, 5))
    meanOfMeans(all) shouldBe 3.0
  }

  test("finds the best weighted movie of a decade") {
    val all = rdd(scored(1, 1990, 6, 4), scored(2, 1999, 2, 4.5), scored(3, 1995, 6, 1))
    assertRows(bestPerDecade(all, m = 2, c = 2))((1990, ("M1", (6, 4.0, 0.5, 5.0, 3.5))))
  }

  test("takes just one of two movies that tie") {
    val all = rdd(scored(1, 1990, 6, 4), scored(2, 1991, 6, 4))
    val best = bestPerDecade(all, m = 2, c = 2).values.keys.collect().toList
    best should (be(List("M1")) or be(List("M2")))
  }

  test("sorts decades") {
    val all = Seq(1950, 1990, 1920, 1970, 1930, 2000).map(scored(1, _, 6, 4))
    assertOrdered(bestPerDecade(rdd(all: _*), m = 2, c = 2).keys)(1920, 1930, 1950, 1970, 1990,
      2000)
  }

  test("counts the tags of each genre's movies") {
    val movies = rdd(movie(2, 1990, "War", "Drama"), movie(3, 1990, "War"), movie(4, 1990, "Crime"))
    val tags = rdd(Tag(7, 2, "sad", 0), Tag(7, 3, "sad", 0), Tag(8, 3, "sad", 0), Tag(7, 9, "x", 0))
    assertRows(tagsPerGenre(movies, tags))(("Drama", ("sad", 1)), ("War", ("sad", 3)))
  }

  test("counts equal movies twice for their tags, and sorts genres") {
    val genres = Seq("War", "Crime", "Musical", "Action", "Horror", "Drama")
    val movies = rdd(Seq.fill(2)(movie(2, 1990, genres: _*)): _*)
    val expected = genres.sorted.map(genre => (genre, ("sad", 2)))
    assertOrdered(tagsPerGenre(movies, rdd(Tag(7, 2, "sad", 0))))(expected: _*)
  }

  test("keeps a genre's five most frequent tags") {
    val counts = Seq(3, 6, 1, 5, 2, 4).map(count => ("War", (s"t$count", count)))
    assertRows(topTags(rdd(counts: _*)))("War" -> List(6, 5, 4, 3, 2).map(n => (s"t$n", n)))
  }
}
