"""BigTest's seven programs on RDDs of lines. A line that is malformed throws."""

from operator import add

from pyspark import RDD


def as_text(pair: tuple[str, object]) -> str:
    return f"{pair[0]},{pair[1]}"


def income_aggregate(incomes: RDD[str]) -> int:
    """The sum of the incomes below 300."""
    return (
        incomes.map(lambda line: line[1:] if line[0] == "$" else line)
        .map(int)
        .filter(lambda income: income < 300)
        .reduce(lambda a, b: a + b)
    )


def first_score(line: str) -> tuple[str, str]:
    parts = line.split(":")
    return parts[0], parts[1].split(",")[0].split("_")[1][0]


def movie_ratings(movies: RDD[str]) -> RDD[str]:
    """For lines such as `movie:user_score,user_score`, the sum of the first scores above 4."""
    return (
        movies.map(first_score)
        .map(lambda pair: (pair[0], int(pair[1])))
        .filter(lambda pair: pair[1] > 4)
        .reduceByKey(add)
        .map(as_text)
    )


def minutes(time: str) -> int:
    return 60 * int(time[0:2]) + int(time[3:5])


def layover(line: str) -> tuple[str, int]:
    fields = line.split(",")
    arrival, departure, airport = fields[2], fields[3], fields[4]
    wait = minutes(departure) - minutes(arrival)
    if wait < 0:
        wait += 1440
    return airport + arrival.split(":")[0], wait


def airport_layover(flights: RDD[str]) -> RDD[str]:
    """By airport and hour of arrival, the total of the layovers under 45 minutes."""
    return flights.map(layover).filter(lambda pair: pair[1] < 45).reduceByKey(add).map(as_text)


def speed_by_place(line: str) -> tuple[str, int]:
    fields = line.split(",")
    return fields[1], int(fields[3]) // int(fields[4])


def means_of_transport(speed: int) -> str:
    if speed > 40:
        return "car"
    if speed > 15:
        return "public"
    return "onfoot"


def commute_type(trips: RDD[str], places: RDD[str]) -> RDD[str]:
    """How many trips from Palms were made in each way."""
    palms = (
        places.map(lambda line: line.split(","))
        .map(lambda fields: (fields[0], fields[1]))
        .filter(lambda place: place[1] == "Palms")
    )
    return (
        trips.map(speed_by_place)
        .join(palms)
        .map(lambda joined: (means_of_transport(joined[1][0]), 1))
        .reduceByKey(add)
        .map(as_text)
    )


def pig_mix(views: RDD[str], users: RDD[str]) -> RDD[str]:
    """PigMix's L2: the revenue of each page view of a known user."""
    revenues = views.map(lambda line: (line.split(",")[0], line.split(",")[6]))
    known = users.map(lambda line: line.split(",")[0]).map(lambda user: (user, 1))
    return revenues.join(known).map(lambda joined: f"{joined[0]},{joined[1][0]}")


def mark_by_course(entry: str) -> tuple[str, int]:
    parts = entry.split(":")
    return parts[0], int(parts[1])


def grade_analysis(records: RDD[str]) -> RDD[str]:
    """For lines such as `course:mark,course:mark`, the passes and failures that recur."""
    return (
        records.flatMap(lambda text: text.split("\n"))
        .flatMap(lambda line: line.split(","))
        .map(mark_by_course)
        .map(lambda pair: (pair[0] + (" Pass" if pair[1] > 40 else " Fail"), 1))
        .reduceByKey(add)
        .filter(lambda pair: pair[1] > 1)
        .map(as_text)
    )


def word_count(texts: RDD[str]) -> RDD[str]:
    return (
        texts.flatMap(lambda text: text.split("\n"))
        .flatMap(lambda line: line.split(","))
        .map(lambda word: (word, 1))
        .reduceByKey(add)
        .map(as_text)
    )
