from programs import visits


def test_a_scan_keeps_each_page_ranked_above_300(sc):
    rankings = sc.parallelize(["a,300,9", "b,301,9", "b,301,9"], 1)
    assert visits.scan(rankings).collect() == [("b", 301), ("b", 301)]


def test_revenue_is_summed_by_the_start_of_the_address(sc):
    lines = ["10.0.0.1,a,1980-02-01,1.5"] * 2 + ["10.0.0.2,a,1980-02-01,4.0"]
    summed = visits.revenue_by_network(sc.parallelize(lines, 1))
    assert summed.collect() == [("10.0.0.", 7.0)]


def test_visitors_are_ranked_by_their_revenue_on_known_pages(sc):
    rankings = sc.parallelize(["a,10,9", "b,40,9", "b,40,9", "unvisited,5,9"], 1)
    lines = [
        "x,b,1980-02-01,2.0",
        "y,a,1980-02-01,3.0",
        "y,a,1980-02-01,3.0",
        "y,b,1980-03-01,1.0",
        "z,a,1980-02-01,5.0",
        "z,unranked,1980-02-01,1.0",
    ]
    best = visits.best_visitors(rankings, sc.parallelize(lines, 1)).collect()
    assert best == [("y", (8.0, 25)), ("z", (5.0, 10)), ("x", (4.0, 40))]


def test_the_first_and_last_days_do_not_count(sc):
    lines = sc.parallelize(["x,a,1980-01-01,2.0", "x,a,1980-04-01,2.0"], 1)
    assert visits.best_visitors(sc.parallelize(["a,10,9"], 1), lines).collect() == []


def test_the_order_holds_across_partitions(sc):
    lines = sc.parallelize([f"{n},a,1980-02-01,{n}" for n in range(8)], 1)
    best = visits.best_visitors(sc.parallelize(["a,10,9"], 1), lines).keys().collect()
    assert best == list("76543210")
