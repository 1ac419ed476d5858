"""Imports done once, for processes that are forked many times.

It lies outside `sparkdtc`, whose import needs PySpark, and a cluster's executors get it by itself.
"""
