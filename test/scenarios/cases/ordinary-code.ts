import type { Row } from "../scenario.js";

const calls = (id: string, what: string, code: Pick<Row, "scala" | "python">): Row => ({
  id,
  change: `ordinary code calls ${what}`,
  expect: "hit",
  ...code,
});

/** Bypass stays the exception: everyday library calls must not cost a checkpoint. */
export const ordinaryCode: Row[] = [
  calls("O01", "regular expressions", {
    scala: {
      other: String.raw`
        object Parse {
          private val Pair = """(\w+)=(\d+)""".r
          private val Digit = java.util.regex.Pattern.compile("[0-4]")
          def apply(text: String): String = text.split("; *").head match {
            case Pair(key, value) => key.replaceAll("k", "K") + Digit.matcher(value).replaceAll("_")
            case _ => "none"
          }
        }`,
      fn: `x => Parse(s"key=$x; rest")`,
    },
    python: {
      defs: String.raw`
        import re
        PAIR = re.compile(r"(\w+)=(\d+)")
        def parse(x): return re.sub("[0-4]", "_", PAIR.match(f"key={x}").group(2))`,
      fn: "parse",
      returns: "string",
    },
  }),
  calls("O02", "date and time parsing", {
    scala: {
      other: `
        import java.time._
        object Dates {
          private val Stamp = format.DateTimeFormatter.ofPattern("dd/MM/yyyy HH:mm")
          def later(days: Long): Long =
            LocalDateTime.parse("01/02/2020 10:30", Stamp).plusDays(days).atZone(ZoneId.of("Europe/Paris"))
              .toEpochSecond + LocalDate.parse("2020-02-01").getDayOfWeek.getValue
              + Instant.parse("2020-02-01T00:00:00Z").getEpochSecond
        }`,
      fn: "x => Dates.later(x % 1000) + x",
    },
    python: {
      defs: `
        from datetime import date, datetime, timedelta
        def later(x):
            start = datetime.strptime("01/02/2020 10:30", "%d/%m/%Y %H:%M")
            return x + (start + timedelta(days=x % 1000)).day + date.fromisoformat("2020-02-01").year`,
      fn: "later",
    },
  }),
  calls("O03", "a JSON library", {
    scala: {
      other: `
        object Json {
          private val mapper = new com.fasterxml.jackson.databind.ObjectMapper()
          def roundTrip(x: Long): String =
            mapper.writeValueAsString(mapper.readTree(s"""{"a": [$x]}""").get("a"))
        }`,
      fn: "x => Json.roundTrip(x)",
    },
    python: {
      defs: "import json",
      fn: `lambda x: json.dumps(json.loads('{"a": [%d]}' % x)["a"])`,
      returns: "string",
    },
  }),
  calls("O04", "json4s, extracting a case class", {
    scala: {
      other: `
        import org.json4s._
        case class Event(n: Long)
        object Events {
          implicit val formats: Formats = DefaultFormats
          def parse(text: String): Event = jackson.JsonMethods.parse(text).extract[Event]
        }`,
      fn: `x => Events.parse(s"""{"n": $x}""").n`,
    },
  }),
  calls("O05", "a logger that its own class holds", {
    scala: {
      other: `
        class Cleaner extends Serializable {
          @transient private lazy val log = org.apache.logging.log4j.LogManager.getLogger(getClass)
          def clean(x: Long): Long = { if (log.isDebugEnabled) log.debug(s"cleaning $x"); x + 1 }
        }`,
      setup: "val cleaner = new Cleaner",
      fn: "x => cleaner.clean(x)",
    },
    python: {
      defs: `
        import logging
        class Cleaner:
            def __init__(self): self.log = logging.getLogger("cleaner")
            def clean(self, x):
                self.log.debug("cleaning %s", x)
                logging.debug("done")
                return x + 1`,
      setup: "cleaner = Cleaner()",
      fn: "lambda x: cleaner.clean(x)",
    },
  }),
  calls("O06", "numpy", {
    python: {
      defs: "import numpy as np",
      setup: "weights = np.linspace(0, 1, 3)",
      fn: "lambda x: int(np.linalg.norm(np.array([x, 1, 2]) * weights) + np.mean([x, x]))",
    },
  }),
  calls("O07", "pandas", {
    python: {
      defs: `
        import pandas as pd
        def total(x):
            frame = pd.DataFrame({"key": ["a", "b", "a"], "n": [x, 1, None]}).fillna(0)
            day = pd.to_datetime("2020-02-01").day
            return int(frame.groupby("key")["n"].sum().sort_values().iloc[-1]) + day`,
      fn: "total",
    },
  }),
  calls("O08", "formatting, decimals, digests and collections", {
    scala: {
      other: `
        object Receipt {
          def apply(x: Long): String = {
            val price = (BigDecimal(x) / 3).setScale(2, BigDecimal.RoundingMode.HALF_UP)
            val digest = java.security.MessageDigest.getInstance("MD5").digest(s"$x".getBytes("UTF-8"))
            val letters = scala.collection.mutable.Map.empty[Char, Int].withDefaultValue(0)
            x.toString.foreach(letters(_) += 1)
            val encoded = java.util.Base64.getEncoder.encodeToString(digest)
            f"$price%8.2f $encoded " + letters.toSeq.sorted + scala.util.Try(math.sqrt(x.toDouble))
          }
        }`,
      fn: "x => Receipt(x)",
    },
    python: {
      defs: `
        import collections, dataclasses, decimal, enum, functools, hashlib, math
        class Kind(enum.Enum):
            EVEN = 0
            ODD = 1
        @dataclasses.dataclass(frozen=True)
        class Receipt:
            price: decimal.Decimal
            kind: Kind
        @functools.lru_cache(maxsize=None)
        def digest(x): return hashlib.md5(str(x).encode()).hexdigest()
        def describe(x):
            receipt = Receipt(round(decimal.Decimal(x) / 3, 2), Kind(x % 2))
            return f"{receipt} {digest(x)} {collections.Counter(str(x))} {math.sqrt(x):.2f}"`,
      fn: "describe",
      returns: "string",
    },
  }),
];
