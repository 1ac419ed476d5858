package subjects

class MoviesRatingsAverageSuite extends SubjectSuite {
  private def averages(ratings: String*) =
    MoviesRatingsAverage.averages(
      rdd(ratings: _*),
      sc.broadcast((1 to 9).map(n => n -> s"M$n").toMap)
    )

  test("averages a movie's scores, equal ones too") {
    assertRows(averages("7,1,5.0,0", "8,1,2.0,0", "9,1,2.0,0"))("1,M1,3.0")
  }

  test("skips lines that it cannot read") {
    assertRows(averages("userId,movieId,rating,timestamp", "7,1", "7,2,4.0,0"))("2,M2,4.0")
  }

  test("puts the highest id first") {
    val ratings = Seq(3, 7, 1, 8, 5, 2, 6, 4).map(movie => s"9,$movie,4.0,0")
    assertOrdered(averages(ratings: _*))((8 to 1 by -1).map(id => s"$id,M$id,4.0"): _*)
  }
}
