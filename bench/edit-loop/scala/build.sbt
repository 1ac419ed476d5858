scalaVersion := "2.13.18"

libraryDependencies ++= Seq(
  "org.apache.spark" %% "spark-sql" % "4.3.0",
  "org.scalatest" %% "scalatest" % "3.2.19" % Test
)
