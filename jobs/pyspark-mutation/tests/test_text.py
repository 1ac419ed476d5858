from programs import text

HEADER = "host\ttime\tbytes"


def test_words_are_counted_across_lines(sc):
    lines = sc.parallelize(["to be or to be", "be"], 1)
    assert sorted(text.word_count(lines).collect()) == [("be", 3), ("or", 1), ("to", 2)]


def test_hosts_of_both_months_are_found_without_the_header(sc):
    july = sc.parallelize([HEADER, "a\t1\t10", "b\t2\t10"], 1)
    august = sc.parallelize([HEADER, "b\t3\t20", "c\t4\t20"], 1)
    assert text.same_hosts(july, august).collect() == ["b"]


def test_logs_are_merged_without_repeats_or_headers(sc):
    july = sc.parallelize([HEADER, "hostel\t1\t10", "b\t2\t10"], 1)
    august = sc.parallelize([HEADER, "b\t2\t10", "bytes.org\t4\t20"], 1)
    merged = sorted(text.all_lines(july, august).collect())
    assert merged == ["b\t2\t10", "bytes.org\t4\t20", "hostel\t1\t10"]


def test_a_banned_host_is_not_welcome(sc):
    known, new, banned = (sc.parallelize(hosts, 1) for hosts in ("aab", "cd", "bde"))
    assert sorted(text.welcome_hosts(known, new, banned).collect()) == ["a", "a", "c"]
