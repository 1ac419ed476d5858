package sparkdtc.internal.runner

import scala.collection.mutable

/** As much JSON as the plan and the events need. A project's class path may hold no JSON library. */
object Json {

  /** One line of ASCII. A field whose value is `None` is left out. */
  def print(value: Any): String = value match {
    case text: String  => text.flatMap(escape).mkString("\"", "", "\"")
    case Some(present) => print(present)
    case fields: Map[_, _] =>
      fields.iterator
        .collect { case (name, field) if field != None => s"${print(name)}:${print(field)}" }
        .mkString("{", ",", "}")
    case items: Iterable[_] => items.iterator.map(print).mkString("[", ",", "]")
    case plain              => String.valueOf(plain)
  }

  /** Gives maps, vectors and strings; a number, `true`, `false` or `null` comes as its text. */
  def parse(text: String): Any = new Parser(text).value()

  private def escape(char: Char): String =
    if (char == '"' || char == '\\') "\\" + char
    else if (char < ' ' || char > '~') "\\" + "u%04x".format(char.toInt)
    else char.toString

  private final class Parser(text: String) {
    private var at = 0

    def value(): Any = peek() match {
      case '{' => items('}')(field()).toMap
      case '[' => items(']')(value())
      case '"' => string()
      case _ =>
        val start = at
        while (at < text.length && !",]}".contains(text(at))) at += 1
        text.substring(start, at).trim
    }

    private def field(): (String, Any) = {
      val name = value().toString
      skip(':')
      name -> value()
    }

    private def items[A](close: Char)(item: => A): Vector[A] = {
      val found = Vector.newBuilder[A]
      at += 1
      while (peek() != close) {
        found += item
        if (peek() != close) skip(',')
      }
      at += 1
      found.result()
    }

    private def string(): String = {
      val found = new mutable.StringBuilder
      at += 1
      while (text(at) != '"') found += (if (text(at) == '\\') escaped() else take(1).head)
      at += 1
      found.result()
    }

    private def escaped(): Char = take(2).last match {
      case 'u'   => Integer.parseInt(take(4), 16).toChar
      case 'n'   => '\n'
      case 'r'   => '\r'
      case 't'   => '\t'
      case 'b'   => '\b'
      case 'f'   => '\f'
      case other => other
    }

    private def take(count: Int): String = {
      at += count
      text.substring(at - count, at)
    }

    private def skip(expected: Char): Unit = {
      require(peek() == expected, s"JSON lacks '$expected' at $at")
      at += 1
    }

    private def peek(): Char = {
      while (text(at).isWhitespace) at += 1
      text(at)
    }
  }
}
