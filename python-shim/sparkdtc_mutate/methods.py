"""The methods of PySpark that the operators know."""

MAPPINGS = {"map", "flatMap", "mapValues", "flatMapValues"}
RDD_SORTS = {"sortBy": 1, "sortByKey": 0}
"""Each with the position of `ascending`."""
COMBINERS = {
    "reduce": (0, "f"),
    "treeReduce": (0, "f"),
    "reduceByKey": (0, "func"),
    "foldByKey": (1, "func"),
    "aggregateByKey": (2, "combFunc"),
    "combineByKey": (2, "mergeCombiners"),
}
"""Each with its function of two values of one type."""
RDD_GROUPINGS = {"groupBy", "groupByKey", *(name for name in COMBINERS if name.endswith("Key"))}
RDD_KEEPERS = {"filter", "distinct", "sample", *RDD_SORTS}
"""Those whose rows have the type of their input's."""
RDD_UNARY = {
    *("keys", "values", "keyBy", "mapPartitions", "mapPartitionsWithIndex", "zipWithIndex"),
    *MAPPINGS,
    *RDD_GROUPINGS,
    *RDD_KEEPERS,
}
RDD_SETS = ("union", "intersection", "subtract")
RDD_JOINS = {
    "join": (False, False),
    "leftOuterJoin": (False, True),
    "rightOuterJoin": (True, False),
    "fullOuterJoin": (True, True),
}
"""Each with whether its left and its right value may be missing."""
RDD_BINARY = {"cartesian", "cogroup", "subtractByKey", *RDD_SETS, *RDD_JOINS}
RDD = {*RDD_UNARY, *RDD_BINARY, *COMBINERS}

FILTERS = {"filter", "where"}
DISTINCTS = {"distinct", "dropDuplicates", "drop_duplicates"}
SORTS = {"orderBy", "sort"}
GROUPINGS = {"groupBy", "groupby"}
UNIONS = {"union", "unionAll", "unionByName"}
FRAME_SETS = {"intersect", "intersectAll", "subtract", "exceptAll", *UNIONS}
PROJECTIONS = {"select", "selectExpr", "drop"}
REWRITES = {"withColumn", "withColumns", "replace", "transform", "limit"}
FRAME = {
    *("join", "fillna", "dropna"),
    *FILTERS,
    *DISTINCTS,
    *SORTS,
    *GROUPINGS,
    *FRAME_SETS,
    *PROJECTIONS,
    *REWRITES,
}

OTHERS = {"sql", "fill", "partitionBy", "between", "agg", "sum", "avg", "mean", "min", "max"}
ALL = {*RDD, *FRAME, *OTHERS}
