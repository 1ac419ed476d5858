import sparkdtc

from programs import orders


def test_an_order_is_billed_once_if_it_has_a_customer_and_an_amount(spark):
    rows = [("ann", 5), ("ann", 5), ("bob", 0), (None, 7)]
    given = spark.createDataFrame(rows, "customer string, amount int")
    sparkdtc.assert_equal(orders.billable(given), [("ann", 5)])


def test_spend_is_summed_by_country_with_the_highest_first(spark):
    rows = [(1, "ann", 5), (1, "ann", 5), (2, "ann", 30), (1, "bob", 20)]
    given = spark.createDataFrame(rows, "shop int, customer string, amount int")
    known = [(1, "ann", "NL"), (2, "ann", "PT"), (3, "cy", "SE")]
    customers = spark.createDataFrame(known, "shop int, customer string, country string")
    spend = orders.spend_by_country(given, customers).collect()
    assert spend == [("PT", 30), ("unknown", 20), ("NL", 10)]


def test_each_customer_has_one_latest_order(spark):
    rows = [("ann", 1), ("ann", 3), ("ann", 3), ("bob", 2)]
    given = spark.createDataFrame(rows, "customer string, day int")
    sparkdtc.assert_equal(orders.latest(given), [("ann", 3, 1), ("bob", 2, 1)])


def test_a_regular_has_ordered_on_two_days(spark):
    rows = [("ann", 1), ("ann", 2), ("bob", 1), ("bob", 1)]
    rows += [("cy", day) for day in range(4)] + [("di", day) for day in range(3)]
    given = spark.createDataFrame(rows, "customer string, day int")
    assert orders.regulars(given).collect() == [("cy", 4), ("di", 3), ("ann", 2)]


def test_shipping_is_free_from_50(spark):
    given = spark.createDataFrame([(40,), (50,)], "amount int")
    sparkdtc.assert_equal(orders.with_shipping(given), [(40, 9), (50, 0)])
