package subjects

class NGramsCountSuite extends SubjectSuite {
  import NGramsCount.{count, End, Start}

  test("pads a sentence, and drops case and punctuation") {
    assertRows(count(rdd(" Hello, - World! ")))(
      List(Start, Start, "hello") -> 1,
      List(Start, "hello", "world") -> 1,
      List("hello", "world", End) -> 1
    )
  }

  test("cuts a line into sentences, and counts each of equal ones") {
    assertRows(count(rdd("Go. Go. Go. Stop"), n = 2))(
      List(Start, "go") -> 3,
      List("go", End) -> 3,
      List(Start, "stop") -> 1,
      List("stop", End) -> 1
    )
  }

  test("finds nothing in a sentence without words") {
    assertRows(count(rdd("?!")))()
  }
}
