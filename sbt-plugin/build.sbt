enablePlugins(SbtPlugin)

organization := "sparkdtc"
name := "sbt-spark-dtc"
version := "0.1.0"
