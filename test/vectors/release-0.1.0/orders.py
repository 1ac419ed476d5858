def totals(orders):
    return orders.filter("cents > 0").groupBy("item").sum("cents")
