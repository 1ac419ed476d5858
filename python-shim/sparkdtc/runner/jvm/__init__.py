"""The driver's JVM: spark-submit's own, or a second for the code's settings."""
